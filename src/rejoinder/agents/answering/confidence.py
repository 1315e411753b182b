"""Whether a finding answers the question, or is merely about the same thing.

Every figure is in logits. None compares a passage's score with its rivals', so one threshold suits a single
manual and a large archive. Check a change with `benchmarks.quality`, on every set.
"""

import math
from collections.abc import Sequence

from rejoinder.agents.answering.codes import WRONG_CODE, names_another
from rejoinder.agents.answering.kinds import kind_fit, without_kind
from rejoinder.agents.answering.phrasing import names_in
from rejoinder.agents.answering.results import Finding
from rejoinder.agents.answering.topics import Reading
from rejoinder.platform.encoders import Closeness
from rejoinder.platform.index import Keywords
from rejoinder.platform.search import Passage, searched_text

_BIAS = -4.65
_SENTENCE_SHARE = 0.7
"""How far a sentence that scores above its passage lifts it."""
_COSINE = 3.0
_ALL_WORDS_IN_SECTION = 3.0
_ALL_WORDS_WITH_TITLE = 1.0
_EACH_WORD = 0.6
_MOST_WORDS = 6
_RIGHT_KIND = 4.0
_OF_SOMETHING_ELSE = 7.0
_WRONG_KIND = -1.5
_ONLY_THE_TITLE = -3.0
_ONLY_THE_TOPIC = -7.0
_TERSE = 8.0
_TERSE_WORDS = 8
_WORDING_SHARE = 0.7
_LOGITS_A_CLOSENESS = 19.0
_USUAL_CLOSENESS = 0.28
_MISSING_NAME = 2.0
_MOST_WITHOUT_THE_NAME = 2.0
_ANOTHER_SUBJECT = 3.0
_RIVAL_TITLES = 5
_SAME_AS_LABEL = 0.61
_LABEL_LOGITS = 25.0


def by_wording(keywords: Keywords, reading: Reading, query: str, best: Finding) -> float:
    if _has_another_code(keywords, query, best):
        return best.logit - WRONG_CODE
    whole = best.passage.rerank or 0
    sureness = _BIAS + whole + _SENTENCE_SHARE * max(0, best.logit - whole)
    return sureness + _COSINE * (best.passage.dense or 0) + _from_words(keywords, reading, query, best)


def by_meaning(keywords: Keywords, reading: Reading, query: str, best: Finding) -> float:
    """The cross-encoder thinks little of a manual's terse sentence that answers in other words."""
    sureness = by_wording(keywords, reading, query, best)
    if _has_another_code(keywords, query, best):
        return sureness
    credit = _LOGITS_A_CLOSENESS * (best.closeness - _USUAL_CLOSENESS)
    if not keywords.terms(names_in(query)) <= keywords.terms(best.passage.searched):
        # Berlin's hotel allowance is close in meaning to London's.
        credit = min(_MOST_WITHOUT_THE_NAME, credit) - _MISSING_NAME
    return _WORDING_SHARE * sureness + credit


def doubt_from_titles(keywords: Keywords, query: str, best: Passage, candidates: Sequence[Passage]) -> float:
    """Logits against the kettle's manual when the question names the router, which has its own."""
    asked = keywords.asked(query)
    if asked & keywords.terms(best.title):
        return 0
    missing = asked - keywords.terms(best.searched)
    return _ANOTHER_SUBJECT * any(missing & keywords.terms(each.title) for each in candidates[:_RIVAL_TITLES])


async def by_label(closeness: Closeness, keywords: Keywords, query: str, best: Finding) -> float:
    """The cross-encoder does not see that a heading, or an FAQ's question, is the user's in other words."""
    quote = best.passage.quote(best.unit)
    label = quote.removeprefix("Q: ") if quote.endswith("?") else best.passage.headings.rpartition(" > ")[2]
    if not label or _has_another_code(keywords, query, best):
        return -math.inf
    return _LABEL_LOGITS * (float((await closeness.between([query], [label]))[0, 0]) - _SAME_AS_LABEL)


def _body(finding: Finding) -> str:
    return finding.statement if finding.passage.is_table else finding.passage.text


def _has_another_code(keywords: Keywords, query: str, best: Finding) -> bool:
    text = searched_text(best.passage.context, _body(best))
    return names_another(keywords, query, text, is_row=best.passage.is_table)


def _from_words(keywords: Keywords, reading: Reading, query: str, best: Finding) -> float:
    body = _body(best)
    in_title = keywords.terms(best.passage.title)
    in_section = keywords.terms(f"{best.passage.headings}\n{body}")
    asked = keywords.asked(query)
    own = asked - keywords.terms(reading.topic)
    credit = (
        _ALL_WORDS_IN_SECTION * _share(asked, in_section)
        + _ALL_WORDS_WITH_TITLE * _share(asked, in_section | in_title)
        + _EACH_WORD * min(_MOST_WORDS, len(asked & in_section))
    )
    if _is_terse(best):
        credit += _TERSE * _share(own, keywords.terms(best.text))
    if kind_fit(query, best.statement) > 0:
        subject = keywords.asked(without_kind(query))
        present = _share(subject, in_section | in_title) if subject else 1
        return credit + _RIGHT_KIND - _OF_SOMETHING_ELSE * (1 - present)
    # "Is the R7 waterproof?" matches any sentence that introduces the R7.
    if (aspect := own - in_title) and aspect != asked:
        missing = 1 - _share(aspect, in_section)
        credit += _ONLY_THE_TOPIC * missing**2 if reading.topic else _ONLY_THE_TITLE * missing**3
    return credit + _WRONG_KIND * (kind_fit(query, body) < 0)


def _is_terse(finding: Finding) -> bool:
    """The cross-encoder learnt from prose, and thinks little of a row, an item or a `Label: value` line."""
    quote = finding.passage.quote(finding.unit)
    is_short = len(quote.split()) <= _TERSE_WORDS
    return finding.passage.is_table or (is_short and (finding.unit.kind == "list" or ":" in quote))


def _share(wanted: frozenset[int], present: frozenset[int]) -> float:
    return len(wanted & present) / len(wanted) if wanted else 0
