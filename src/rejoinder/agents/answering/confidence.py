"""Whether a finding answers the question, or is merely about the same thing.

Every figure is in logits. None compares a passage with its rivals, so one threshold suits a single
manual and a large archive. Check a change with `benchmarks.quality`, on every set.
"""

from rejoinder.agents.answering.codes import WRONG_CODE, names_another
from rejoinder.agents.answering.kinds import kind_fit
from rejoinder.agents.answering.results import Finding
from rejoinder.agents.answering.topics import Reading
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.index import Keywords
from rejoinder.platform.search import searched_text

_BIAS = -4.65
_SENTENCE_SHARE = 0.7
"""How far a sentence that scores above its passage lifts it."""
_COSINE = 3.0
_ALL_WORDS_IN_SECTION = 3.0
_ALL_WORDS_WITH_TITLE = 1.0
_EACH_WORD = 0.6
_MOST_WORDS = 6
_RIGHT_KIND = 4.0
_WRONG_KIND = -1.5
_ONLY_THE_TITLE = -3.0
_ONLY_THE_TOPIC = -7.0
_TERSE = 8.0
_TERSE_WORDS = 8
_PARAPHRASE_COSINE = 0.68
_LOGITS_A_COSINE = 25


async def confidence(
    encoders: Encoders, keywords: Keywords, reading: Reading, query: str, best: Finding
) -> float:
    passage, quote = best.passage, best.passage.quote(best.unit)
    body = passage.statement(best.unit) if passage.is_table else passage.text
    if names_another(keywords, query, searched_text(passage.context, body), is_row=passage.is_table):
        return best.logit - WRONG_CODE
    whole = passage.rerank or 0
    sureness = _BIAS + whole + _SENTENCE_SHARE * max(0, best.logit - whole)
    sureness += _COSINE * (passage.dense or 0) + _from_wording(keywords, reading, query, best, body)
    # The cross-encoder does not see that a heading, or an FAQ's question, is the user's in other words.
    _, is_nested, heading = passage.context.rpartition(" > ")
    label = quote.removeprefix("Q: ") if quote.endswith("?") else heading if is_nested else ""
    if sureness < 0 and label:
        asked, labelled = await encoders.embed([query, label], queries=True)
        return max(sureness, _LOGITS_A_COSINE * (float(asked @ labelled) - _PARAPHRASE_COSINE))
    return sureness


def _from_wording(keywords: Keywords, reading: Reading, query: str, best: Finding, body: str) -> float:
    title, _, headings = best.passage.context.partition(" > ")
    in_title, in_section = keywords.terms(title), keywords.terms(f"{headings}\n{body}")
    asked = keywords.asked(query)
    own = asked - keywords.terms(reading.topic)
    credit = (
        _ALL_WORDS_IN_SECTION * _share(asked, in_section)
        + _ALL_WORDS_WITH_TITLE * _share(asked, in_section | in_title)
        + _EACH_WORD * min(_MOST_WORDS, len(asked & in_section))
    )
    if _is_terse(best):
        credit += _TERSE * _share(own, keywords.terms(best.text))
    if kind_fit(query, best.passage.statement(best.unit)) > 0:
        return credit + _RIGHT_KIND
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
