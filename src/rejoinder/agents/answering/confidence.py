"""Whether a finding answers the question, or is merely about the same thing."""

from rejoinder.agents.answering.codes import WRONG_CODE, names_another
from rejoinder.agents.answering.results import Finding
from rejoinder.agents.answering.topics import Reading
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.index import Keywords
from rejoinder.platform.search import searched_text

FEATS: list = []
W = [0.3, 0.7, 5, 2, -4.5]
_OFF_TOPIC = 6.0
_TERSE_WORDS = 8
_TERSE_CREDIT = 5.0
_PARAPHRASE = 0.68
_LOGITS_A_COSINE = 25


async def confidence(
    encoders: Encoders, keywords: Keywords, reading: Reading, query: str, best: Finding
) -> float:
    """In logits. Nothing here depends on how many other documents there are."""
    passage, quote = best.passage, best.passage.quote(best.unit)
    body = passage.statement(best.unit) if passage.is_table else passage.text
    if names_another(keywords, query, searched_text(passage.context, body), is_row=passage.is_table):
        return best.logit - WRONG_CODE
    title, _, headings = passage.context.partition(" > ")
    in_section = keywords.terms(f"{headings}\n{body}")
    anywhere = in_section | keywords.terms(title)
    asked = keywords.asked(query)
    own = asked - keywords.terms(reading.topic)
    whole = passage.rerank or 0
    sureness = (
        W[0] * whole
        + W[1] * max(whole, best.logit)
        + W[2] * _share(asked, in_section)
        + W[3] * _share(asked, anywhere)
        + W[4]
    )
    if reading.topic and own:
        sureness -= _OFF_TOPIC * (1 - _share(own, anywhere)) ** 2
    # The cross-encoder learnt from prose, and thinks little of a row, an item or a `Label: value` line.
    if passage.is_table or (
        len(quote.split()) <= _TERSE_WORDS and (best.unit.kind == "list" or ":" in quote)
    ):
        sureness += _TERSE_CREDIT * _share(own, keywords.terms(best.text))
    # Nor does it see that a heading, or an FAQ's question, is the user's question in other words.
    label = quote if quote.endswith("?") else headings.rpartition(" > ")[2]
    if sureness < 0 and label:
        vectors = await encoders.embed([query, label.removeprefix("Q: ")], queries=True)
        sureness = max(sureness, _LOGITS_A_COSINE * (float(vectors[0] @ vectors[1]) - _PARAPHRASE))
    FEATS.append(
        dict(
            q=query,
            conf=sureness,
            h=reading.handicap,
            ce=whole,
            sce=best.logit,
            bcov=_share(asked, in_section),
            ucov=_share(asked, anywhere),
            ov=passage.overlaps[best.at],
            dense=passage.dense or 0,
            nq=len(asked),
            nmatch=len(asked & in_section),
            topic=bool(reading.topic),
            words=len(query.split()),
            plen=len(body),
            txt=quote,
        )
    )
    return sureness


def _share(wanted: frozenset[int], present: frozenset[int]) -> float:
    return len(wanted & present) / len(wanted) if wanted else 0
