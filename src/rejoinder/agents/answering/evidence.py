"""Finds the sentences that answer one reading of a question, and says how sure that is."""

import math
from collections.abc import Sequence
from dataclasses import replace

from rejoinder.agents.answering import confidence
from rejoinder.agents.answering.continuity import doubt_from_context, familiarity, staying_on_topic
from rejoinder.agents.answering.effort import Effort
from rejoinder.agents.answering.findings import Finder
from rejoinder.agents.answering.results import Evidence, Exchange
from rejoinder.agents.answering.topics import Reading
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.search import Passage, Scope, Search, reranked

_CONTINUITY = 0.15
"""Added to the fused score of a passage on the conversation's topic."""

# In logits.
_CONVINCING = 3.0
_HOPELESS = -8.0


class Examiner:
    def __init__(self, search: Search, encoders: Encoders) -> None:
        self._search = search
        self._encoders = encoders
        self._finder = Finder(encoders, search.keywords)

    async def examine(
        self, reading: Reading, scope: Scope, earlier: Sequence[Exchange], effort: Effort
    ) -> Evidence:
        keywords = self._search.keywords
        query, passages = await self._search.shortlist(reading.query, scope)
        passages = await self._ranked(query, passages, earlier, effort) if passages else []
        found = await self._finder.by_wording(query, passages, reading.said, effort)
        if not found:
            return Evidence(query, passages, [], -math.inf)
        findings = staying_on_topic(keywords, query, found, earlier)
        sureness = confidence.by_wording(keywords, reading, query, findings[0])
        if effort.doubt[0] < sureness < effort.doubt[1]:
            found = await self._finder.by_meaning(query, passages, reading.said, effort, found)
            findings = staying_on_topic(keywords, query, found, earlier)
            sureness = confidence.by_meaning(keywords, reading, query, findings[0])
        if sureness < 0:
            by_label = await confidence.by_label(self._finder.closeness, keywords, query, findings[0])
            sureness = max(sureness, by_label)
        sureness -= confidence.doubt_from_titles(keywords, query, findings[0].passage, passages)
        sureness -= doubt_from_context(keywords, query, findings[0].passage, passages, earlier)
        return Evidence(query, passages, findings, sureness - reading.handicap)

    async def _ranked(
        self, query: str, passages: list[Passage], earlier: Sequence[Exchange], effort: Effort
    ) -> list[Passage]:
        """Reads only the candidates that have a chance, and more only if none of them convinces."""
        favoured = (
            replace(each, fused=each.fused + _CONTINUITY * familiarity(self._search.keywords, each, earlier))
            for each in passages
        )
        passages = sorted(favoured, key=lambda each: -each.fused)
        rivals = sum(each.fused >= passages[0].fused - effort.margin for each in passages[: effort.passages])
        passages = await reranked(self._encoders, query, passages, rivals)
        if rivals < effort.second_look and _HOPELESS < (passages[0].rerank or 0) < _CONVINCING:
            return await reranked(self._encoders, query, passages, effort.second_look)
        return passages
