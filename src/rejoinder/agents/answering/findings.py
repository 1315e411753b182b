"""Picks the sentences of the best passages that may answer, and scores them."""

from collections.abc import Sequence
from dataclasses import replace

from rejoinder.agents.answering.aspects import aspect_of
from rejoinder.agents.answering.codes import WRONG_CODE, names_another
from rejoinder.agents.answering.effort import Effort
from rejoinder.agents.answering.kinds import kind_fit
from rejoinder.agents.answering.results import Finding
from rejoinder.platform.encoders import Closeness, Encoders
from rejoinder.platform.index import Keywords
from rejoinder.platform.search import Passage

_UNRELATED = (
    "Which bus goes to the harbour?",
    "How do I cancel my subscription?",
    "Why do leaves turn red?",
    "Whisk the eggs until they are pale.",
    "The treaty was signed by both kings.",
    "Tighten the bolt with a spanner.",
)
_JUDGED_FOR_MEANING = 2

# On the scale of a unit's overlap with the query.
_SENTENCE_MARGIN = 0.35
_KIND_OVERLAP = 0.5

# In logits.
_PASSAGE_MARGIN = 3.5
_OVERLAP_WEIGHT = 3.0
_OVERLAP_BESIDE_MEANING = 2.0
_CLOSENESS_WEIGHT = 8.0
_PASSAGE_WEIGHT = 0.7


class Finder:
    def __init__(self, encoders: Encoders, keywords: Keywords) -> None:
        self._encoders = encoders
        self._keywords = keywords
        self.closeness = Closeness(encoders, _UNRELATED, asking=True)

    async def by_wording(
        self, query: str, passages: Sequence[Passage], said: str, effort: Effort
    ) -> list[Finding]:
        """Of the sentences that have most of the question's words. Best first."""
        quotable = _quotable(query, passages, said)[: effort.searched_passages]
        likely = [
            each
            for units in quotable
            if units[0].passage.merit >= quotable[0][0].passage.merit - _PASSAGE_MARGIN
            for each in units[: effort.sentences]
            if _promise(query, each) >= _promise(query, units[0]) - _SENTENCE_MARGIN
        ]
        return self._ranked(query, await self._judged(query, likely), _OVERLAP_WEIGHT)

    async def by_meaning(
        self, query: str, passages: Sequence[Passage], said: str, effort: Effort, found: Sequence[Finding]
    ) -> list[Finding]:
        """What was `found` by wording, and sentences that say the same in other words. Best first."""
        known = {(each.passage.chunk_id, each.at) for each in found}
        others = [
            each
            for units in _quotable(query, passages, said)
            for each in units
            if (each.passage.chunk_id, each.at) not in known
        ]
        compared = await self._compared(query, [*found, *others[: effort.compared_sentences]])
        closest = sorted(compared[len(found) :], key=lambda each: -each.closeness)[:_JUDGED_FOR_MEANING]
        least = min(each.closeness for each in compared[: len(found)])
        judged = await self._judged(query, [each for each in closest if each.closeness > least])
        return self._ranked(query, [*compared[: len(found)], *judged], _OVERLAP_BESIDE_MEANING)

    async def _judged(self, query: str, findings: Sequence[Finding]) -> list[Finding]:
        logits = await self._encoders.judge(query, [each.text for each in findings])
        return [replace(each, logit=logit) for each, logit in zip(findings, logits, strict=True)]

    async def _compared(self, query: str, findings: Sequence[Finding]) -> list[Finding]:
        titles = dict.fromkeys(each.passage.title for each in findings)
        aspects = [aspect_of(query, title, self._keywords) for title in titles]
        table = await self.closeness.between(aspects, [each.statement for each in findings])
        rows = dict(zip(titles, table, strict=True))
        return [
            replace(each, closeness=float(rows[each.passage.title][at])) for at, each in enumerate(findings)
        ]

    def _ranked(self, query: str, findings: Sequence[Finding], overlap_weight: float) -> list[Finding]:
        best = max((each.passage.merit for each in findings), default=0)

        def merit(each: Finding) -> float:
            wrong = names_another(self._keywords, query, each.text, is_row=each.passage.is_table)
            return (
                each.logit
                + overlap_weight * _promise(query, each)
                + _CLOSENESS_WEIGHT * each.closeness
                + _PASSAGE_WEIGHT * (each.passage.merit - best)
                - WRONG_CODE * wrong
            )

        return sorted((replace(each, merit=merit(each)) for each in findings), key=lambda each: -each.merit)


def _quotable(query: str, passages: Sequence[Passage], said: str) -> list[list[Finding]]:
    """For each passage that was read, the units that could answer, the likeliest first."""
    units = (
        [
            Finding(passage, at)
            for at, unit in enumerate(passage.units)
            if unit.kind not in ("heading", "header") and not (said and passage.statement(unit) in said)
        ]
        for passage in passages
        if passage.rerank is not None
    )
    return [sorted(each, key=lambda finding: -_promise(query, finding)) for each in units if each]


def _promise(query: str, finding: Finding) -> float:
    """What can be told of a unit without a model."""
    return finding.passage.overlaps[finding.at] + _KIND_OVERLAP * (kind_fit(query, finding.statement) > 0)
