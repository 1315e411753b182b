"""Chooses which findings go into the reply."""

from collections.abc import Sequence

from rejoinder.agents.answering.outline import Outline
from rejoinder.agents.answering.phrasing import asks_how_to, names_in
from rejoinder.agents.answering.results import Evidence, Finding
from rejoinder.agents.answering.steps import step_heading
from rejoinder.agents.answering.widening import widened
from rejoinder.agents.answering.writing import Quote
from rejoinder.platform.index import Keywords
from rejoinder.platform.search import Search

_REACH = 8
"""Chunks on each side that a procedure or a list may run over."""
_HEADED_STEPS = 40
"""The same, where each step has a heading and so is a chunk of its own."""
_ALSO_ANSWERS = 3.5
"""Logits below the best within which a sentence answers too."""
_MOST_QUOTES = 3
_ENOUGH = 420
"""Characters after which nothing more is added."""
_REPEATS = 0.8


async def quotes_for(evidence: Evidence, search: Search) -> list[Quote]:
    """Best first; neighbouring sentences join into one quote."""
    how_to = asks_how_to(evidence.query)
    outlines: dict[str, Outline] = {}
    quotes: list[Quote] = []
    for finding in evidence.findings:
        passage = finding.passage
        if finding.merit < evidence.findings[0].merit - _ALSO_ANSWERS:
            break
        if quotes and not _adds_something(finding, evidence, quotes, search.keywords):
            continue
        if passage.chunk_id not in outlines:
            nearby = await search.around(passage, _REACH)
            if how_to and any(step_heading(each.context) for each in nearby):
                nearby = await search.around(passage, _HEADED_STEPS)
            outline = Outline(nearby)
            outlines = {entry.passage.chunk_id: outline for entry in outline.entries} | outlines
        outline = outlines[passage.chunk_id]
        positions = widened(
            outline,
            outline.position(passage, finding.unit),
            how_to=how_to,
            heading_matches=_heading_matches(evidence.query, passage.context, search.keywords),
        )
        if not quotes and not how_to:
            positions = _with_the_rest_of(evidence.query, outline, positions, search.keywords)
        if positions:
            quotes = _joined(quotes, Quote(outline, positions))
        shown = [entry for quote in quotes for entry in quote.entries]
        if (how_to and len(shown) > 1) or sum(len(entry.text) for entry in shown) > _ENOUGH:
            break
    return quotes[:_MOST_QUOTES]


def _with_the_rest_of(query: str, outline: Outline, positions: list[int], keywords: Keywords) -> list[int]:
    """Adds the next sentence if the answer runs on.

    It does if that has words of the question that the match lacks, or if the match only repeats the question.
    """
    if not positions or outline.entries[positions[-1]].unit.kind != "paragraph":
        return positions
    last, after = outline.entries[positions[-1]], positions[-1] + 1
    if after not in outline.line(positions[-1]):
        return positions
    asked = keywords.asked(query)
    said = keywords.terms(" ".join(outline.entries[at].text for at in positions))
    lacking = asked - said - keywords.terms(last.passage.context)
    runs_on = said <= asked or lacking & keywords.terms(outline.entries[after].text)
    return [*positions, after] if runs_on else positions


def _adds_something(
    finding: Finding, evidence: Evidence, quotes: Sequence[Quote], keywords: Keywords
) -> bool:
    best = evidence.findings[0]
    terms = keywords.terms(finding.passage.quote(finding.unit))
    said = keywords.terms(" ".join(entry.text for quote in quotes for entry in quote.entries))
    if len(terms & said) >= _REPEATS * len(terms):
        return False
    # Another product's manual, or another row, has the same sentence about something else.
    subject = keywords.asked(evidence.query) & keywords.terms(best.text)
    if finding.unit.kind == "row":
        return subject <= keywords.terms(finding.text)
    subject &= keywords.terms(f"{best.passage.context} {names_in(evidence.query)}")
    return subject <= keywords.terms(finding.passage.searched)


def _heading_matches(query: str, context: str, keywords: Keywords) -> bool:
    """Whether the section as a whole is about what was asked, and not just one sentence of it."""
    outer, _, innermost = context.rpartition(" > ")
    asked, heading = keywords.asked(query) - keywords.terms(outer), keywords.terms(innermost)
    return bool(outer and asked & heading) and len(asked & heading) * 2 >= max(len(asked), len(heading))


def _joined(quotes: list[Quote], new: Quote) -> list[Quote]:
    for index, quote in enumerate(quotes):
        both = sorted({*quote.positions, *new.positions})
        entries = new.outline.entries
        if quote.outline is new.outline and both[-1] - both[0] < len(both):
            one_section = entries[both[0]].passage.section == entries[both[-1]].passage.section
            if one_section or len(both) < len(quote.positions) + len(new.positions):
                return [*quotes[:index], Quote(new.outline, both), *quotes[index + 1 :]]
    return [*quotes, new]
