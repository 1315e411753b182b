"""What the conversation so far says about a passage."""

from collections.abc import Sequence

from rejoinder.agents.answering.results import Exchange, Finding
from rejoinder.platform.index import Keywords
from rejoinder.platform.search import Passage

_RECALLED_QUESTIONS = 3
_LEADING_CANDIDATES = 10
_FEW_DOCUMENTS, _MANY_DOCUMENTS = 3, 6

# In logits.
_TIE = 2.5
_SCATTERED = 4.0
_UNCONNECTED = 3.0


def familiarity(keywords: Keywords, passage: Passage, earlier: Sequence[Exchange]) -> float:
    """From 0 to 1: half for the last answer's document, half for headings that name the topic."""
    if not earlier:
        return 0
    topic, headings = map(keywords.terms, (earlier[-1].topic, passage.context))
    return (
        (passage.document_id in earlier[-1].document_ids) + len(topic & headings) / max(1, len(topic))
    ) / 2


def staying_on_topic(
    keywords: Keywords, query: str, findings: list[Finding], earlier: Sequence[Exchange]
) -> list[Finding]:
    """Of passages that fit the question equally, keep the one about what was being discussed."""
    if not earlier:
        return findings
    best = findings[0]
    met = keywords.asked(query) & keywords.terms(best.text)
    equals = [
        each for each in findings if each.merit >= best.merit - _TIE and met <= keywords.terms(each.text)
    ]
    known = {each.passage.chunk_id: familiarity(keywords, each.passage, earlier) for each in findings}
    most = max(known[each.passage.chunk_id] for each in equals)
    return [each for each in findings if known[each.passage.chunk_id] >= most]


def doubt_from_context(
    keywords: Keywords, query: str, best: Passage, candidates: Sequence[Passage], earlier: Sequence[Exchange]
) -> float:
    """Logits against a loose match for a question that may lean on what was said before.

    "Do I need a lawyer?" finds something in any large store, but seldom about the matter in hand. The signs
    are candidates from many documents, and a passage with no word of the last few questions.
    """
    if not earlier:
        return 0
    asked, present = keywords.asked(query), keywords.terms(best.searched)
    if asked <= present:
        return 0
    documents = len({each.document_id for each in candidates[:_LEADING_CANDIDATES]})
    scatter = min(1, max(0, documents - _FEW_DOCUMENTS) / (_MANY_DOCUMENTS - _FEW_DOCUMENTS))
    recalled = keywords.terms(" ".join(each.question for each in earlier[-_RECALLED_QUESTIONS:])) - asked
    return scatter * (_SCATTERED + _UNCONNECTED * (bool(recalled) and recalled.isdisjoint(present)))
