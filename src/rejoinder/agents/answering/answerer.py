import asyncio
import time
from collections.abc import Sequence

from rejoinder.agents.answering.effort import FULL_EFFORT, REDUCED_EFFORT
from rejoinder.agents.answering.evidence import Examiner
from rejoinder.agents.answering.quoting import quotes_for
from rejoinder.agents.answering.results import Answer, Evidence, Exchange, Retrieval
from rejoinder.agents.answering.topics import Reading, next_topic, readings_of
from rejoinder.agents.answering.trace import trace_of
from rejoinder.agents.answering.writing import written
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.search import Scope, Search
from rejoinder.platform.settings import Settings

NOT_FOUND = "The documents do not say anything that answers this."
NO_DOCUMENTS = "There are no documents to answer from yet. Add some, then ask again."

_SURE = 3.0
"""Confidence at which no other reading of the question is tried."""
_BUSY = 4
"""Questions in hand for each encoder thread beyond which each gets less reranking."""
_BUSY_SECONDS = 2
"""How long that lasts. Less reranking moves the queue to other stages, where it cannot be seen from here."""


class Answerer:
    def __init__(self, search: Search, encoders: Encoders, settings: Settings) -> None:
        self._search = search
        self._examiner = Examiner(search, encoders)
        self._threshold = settings.refusal_threshold
        self._busy_from = _BUSY * encoders.threads
        # Without it, a question waits behind all the others at each of its stages, however many it has.
        self._admission = asyncio.Semaphore(self._busy_from)
        self._in_hand = 0
        self._busy_until = 0.0

    async def retrieve(self, question: str, scope: Scope, earlier: Sequence[Exchange] = ()) -> Retrieval:
        if self._in_hand >= self._busy_from:
            self._busy_until = time.monotonic() + _BUSY_SECONDS
        reduced = self._in_hand > 0 and time.monotonic() < self._busy_until
        self._in_hand += 1
        try:
            async with self._admission:
                reading, evidence = await self._best_reading(question, scope, earlier, reduced=reduced)
        finally:
            self._in_hand -= 1
        found = (
            evidence.findings[0].passage if evidence.findings and evidence.score >= self._threshold else None
        )
        topic = next_topic(reading, evidence.query, found, self._search.keywords)
        return Retrieval(evidence, topic, trace_of(evidence, self._threshold, reduced=reduced))

    async def extract(self, retrieval: Retrieval, *, max_tokens: int = 1000) -> Answer:
        evidence = retrieval.evidence
        if not evidence.passages:
            return Answer(NO_DOCUMENTS)
        quotes = await quotes_for(evidence, self._search) if evidence.score >= self._threshold else []
        if not quotes:
            too_low = bool(evidence.findings) and evidence.score < self._threshold
            return Answer(NOT_FOUND, topic=retrieval.topic, score=evidence.score if too_low else None)
        text, sources = written(quotes, max_tokens)
        return Answer(text, sources, found=True, topic=retrieval.topic, score=evidence.score)

    async def _best_reading(
        self, question: str, scope: Scope, earlier: Sequence[Exchange], *, reduced: bool
    ) -> tuple[Reading, Evidence]:
        readings = readings_of(question, earlier, self._search.keywords)
        tried = []
        for reading in readings[:1] if reduced else readings:
            evidence = await self._examiner.examine(
                reading, scope, earlier, REDUCED_EFFORT if reduced else FULL_EFFORT
            )
            tried.append((reading, evidence))
            if evidence.confidence >= _SURE or not evidence.passages:
                break
        return max(tried, key=lambda pair: pair[1].confidence)
