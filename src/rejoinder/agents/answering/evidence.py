"""Finds the sentences that answer one reading of a question, and says how sure that is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from rejoinder.agents.answering.codes import WRONG_CODE, names_another
from rejoinder.agents.answering.confidence import confidence
from rejoinder.agents.answering.kinds import kind_fit
from rejoinder.agents.answering.results import Evidence, Exchange, Finding
from rejoinder.agents.answering.topics import Reading
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.search import Passage, Scope, Search, reranked


@dataclass(frozen=True, slots=True)
class Effort:
    """The most that the cross-encoder may read."""

    passages: int
    margin: float
    """A candidate whose fused score is this close to the best may well be the better answer."""
    second_look: int
    """Passages that are read when the best is neither convincing nor hopeless."""
    searched_passages: int
    """Passages whose sentences are scored."""
    sentences: int
    """Of each such passage."""


FULL_EFFORT = Effort(passages=10, margin=0.45, second_look=6, searched_passages=3, sentences=4)
REDUCED_EFFORT = Effort(passages=2, margin=0.25, second_look=0, searched_passages=1, sentences=2)

# On the scale of the fused score.
_CONTINUITY = 0.15
"""For a passage on the conversation's topic."""

# On the scale of a unit's overlap with the query.
_SENTENCE_MARGIN = 0.4
_KIND_OVERLAP = 0.5

# In logits.
_CONVINCING = 3.0
_HOPELESS = -8.0
_PASSAGE_MARGIN = 3.5
_TIE = 2.5
_OVERLAP_WEIGHT = 3.0
_PASSAGE_WEIGHT = 0.7


class Examiner:
    def __init__(self, search: Search, encoders: Encoders) -> None:
        self._search = search
        self._encoders = encoders

    async def examine(
        self, reading: Reading, scope: Scope, last: Exchange | None, effort: Effort
    ) -> Evidence:
        query, passages = await self._search.shortlist(reading.query, scope)
        if not passages:
            return Evidence(query, [], [], -math.inf)
        passages = [
            replace(each, fused=each.fused + _CONTINUITY * self._familiarity(each, last)) for each in passages
        ]
        passages = await self._ranked(query, sorted(passages, key=lambda each: -each.fused), effort)
        findings = self._staying_on_topic(
            query, await self._findings(query, passages, reading.said, effort), last
        )
        if not findings:
            return Evidence(query, passages, [], -math.inf)
        sureness = await confidence(self._encoders, self._search.keywords, reading, query, findings[0])
        return Evidence(query, passages, findings, sureness - reading.handicap)

    def _familiarity(self, passage: Passage, last: Exchange | None) -> float:
        """From 0 to 1: half for the last answer's document, half for headings that name the topic."""
        if last is None:
            return 0
        topic, headings = map(self._search.keywords.terms, (last.topic, passage.context))
        return ((passage.document_id in last.document_ids) + len(topic & headings) / max(1, len(topic))) / 2

    def _staying_on_topic(self, query: str, findings: list[Finding], last: Exchange | None) -> list[Finding]:
        """Of passages that fit the question equally, keep the one about what was being discussed."""
        if not (findings and last):
            return findings
        keywords, best = self._search.keywords, findings[0]
        met = keywords.asked(query) & keywords.terms(best.text)
        equals = [
            each for each in findings if each.merit >= best.merit - _TIE and met <= keywords.terms(each.text)
        ]
        familiarity = {each.passage.chunk_id: self._familiarity(each.passage, last) for each in findings}
        most = max(familiarity[each.passage.chunk_id] for each in equals)
        return [each for each in findings if familiarity[each.passage.chunk_id] >= most]

    async def _ranked(self, query: str, passages: list[Passage], effort: Effort) -> list[Passage]:
        """Reads only the candidates that have a chance, and more only if none of them convinces."""
        rivals = sum(each.fused >= passages[0].fused - effort.margin for each in passages[: effort.passages])
        passages = await reranked(self._encoders, query, passages, rivals)
        if rivals < effort.second_look and _HOPELESS < (passages[0].rerank or 0) < _CONVINCING:
            return await reranked(self._encoders, query, passages, effort.second_look)
        return passages

    async def _findings(
        self, query: str, passages: Sequence[Passage], said: str, effort: Effort
    ) -> list[Finding]:
        units = [(each, _likely_units(query, each, said)) for each in passages if each.rerank is not None]
        quotable = [(passage, places) for passage, places in units if places][: effort.searched_passages]
        best = max((passage.merit for passage, _ in quotable), default=0)
        likely = [
            Finding(passage, at)
            for passage, places in quotable
            if passage.merit >= best - _PASSAGE_MARGIN
            for at in places[: effort.sentences]
        ]
        findings = []
        for each, logit in zip(
            likely, await self._encoders.judge(query, [f.text for f in likely]), strict=True
        ):
            wrong = names_another(self._search.keywords, query, each.text, is_row=each.passage.is_table)
            credit = _OVERLAP_WEIGHT * _promise(query, each.passage, each.at) + _PASSAGE_WEIGHT * (
                each.passage.merit - best
            )
            findings.append(replace(each, logit=logit, merit=logit + credit - WRONG_CODE * wrong))
        return sorted(findings, key=lambda finding: -finding.merit)


def _likely_units(query: str, passage: Passage, said: str) -> list[int]:
    """Positions of the units that could answer, the likeliest first."""
    promise = {
        at: _promise(query, passage, at)
        for at, unit in enumerate(passage.units)
        if unit.kind not in ("heading", "header") and not (said and passage.statement(unit) in said)
    }
    least = max(promise.values(), default=0) - _SENTENCE_MARGIN
    return sorted((at for at in promise if promise[at] >= least), key=lambda at: -promise[at])


def _promise(query: str, passage: Passage, at: int) -> float:
    """What can be told of a unit without a model."""
    return passage.overlaps[at] + _KIND_OVERLAP * (kind_fit(query, passage.statement(passage.units[at])) > 0)
