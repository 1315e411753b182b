import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import structlog

from rejoinder.platform.database import Database
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.errors import UnavailableError
from rejoinder.platform.index import Index, Keywords, open_index
from rejoinder.platform.search.candidates import Candidates
from rejoinder.platform.search.follower import Follower
from rejoinder.platform.search.loading import load_neighbours
from rejoinder.platform.search.passages import Passage
from rejoinder.platform.search.reranking import reranked
from rejoinder.platform.search.scope import Scope
from rejoinder.platform.settings import Settings

T = TypeVar("T")

_SHORTLIST = 20
_RERANKED = 8
_LONGEST_QUERY = 1000
"""Characters. The models read no more."""


class Search:
    def __init__(self, settings: Settings, database: Database, encoders: Encoders, index: Index) -> None:
        self._database = database
        self._encoders = encoders
        self._index = index
        self.keywords = Keywords(settings.keyword_language)
        shared = bool(settings.qdrant_url) and database.dialect.shared
        self._follower = Follower(database, encoders, self.keywords, index, shared=shared)
        self._candidates = Candidates(database, encoders, self.keywords, index)
        self._threads = ThreadPoolExecutor(4, "search")

    @classmethod
    async def open(cls, settings: Settings, database: Database, encoders: Encoders) -> "Search":
        index = await asyncio.to_thread(open_index, settings, encoders.fingerprint, encoders.dimensions)
        search = cls(settings, database, encoders, index)
        try:
            if await search._run(index.bookmark) is None:
                await search._run(search._follower.refresh_vectors)
            await search.catch_up()
        except UnavailableError as outage:
            # The first search after the outage catches up.
            structlog.get_logger().warning("index_unavailable", cause=outage.message)
        except BaseException:
            await search.close()
            raise
        return search

    async def close(self) -> None:
        await asyncio.to_thread(self._threads.shutdown)
        await asyncio.to_thread(self._index.close)

    async def find(self, query: str, scope: Scope, *, limit: int = 10, rerank: bool = True) -> list[Passage]:
        """The best passages, best first."""
        query, passages = await self.shortlist(query, scope, limit=limit, closely=rerank)
        return (await reranked(self._encoders, query, passages, _RERANKED if rerank else 0))[:limit]

    async def shortlist(
        self, query: str, scope: Scope, *, limit: int = _SHORTLIST, closely: bool = True
    ) -> tuple[str, list[Passage]]:
        """The query without its typing mistakes, and candidates for `reranked`.

        Looking `closely` fills in their `overlaps`, and may return more than `limit`.
        """
        selection = scope.selection()
        if not selection.alternatives:
            return query, []

        def gather(asked: str, vector: list[float], may_respell: bool) -> tuple[str, list[Passage]]:
            self._follower.catch_up()
            passages = self._candidates.gather(
                asked, vector, selection, max(limit, _SHORTLIST) if closely else limit
            )
            if may_respell and (meant := self._candidates.respelled(asked, selection, passages)) != asked:
                return meant, []
            return asked, self._candidates.by_overlap(asked, passages) if closely else passages

        async def attempt(asked: str, *, may_respell: bool) -> tuple[str, list[Passage]]:
            [vector] = await self._encoders.embed([asked], queries=True)
            return await self._run(lambda: gather(asked, vector.tolist(), may_respell))

        typed = query[:_LONGEST_QUERY]
        meant, passages = await attempt(typed, may_respell=True)
        return (meant, passages) if meant == typed else await attempt(meant, may_respell=False)

    async def around(self, passage: Passage, reach: int) -> list[Passage]:
        """The passage and up to `reach` chunks on each side, in order; just itself if it was replaced."""
        nearby = await self._database.read(lambda session: load_neighbours(session, passage, reach))
        if all(each.chunk_id != passage.chunk_id for each in nearby):
            return [passage]
        return [passage if each.chunk_id == passage.chunk_id else each for each in nearby]

    async def catch_up(self) -> None:
        """Apply SQL's changes to the index. Every search does so too."""
        await self._run(self._follower.catch_up)

    async def rebuild(self) -> None:
        await self._run(self._follower.refresh_vectors)
        await self._run(self._follower.rebuild)

    async def check(self) -> None:
        await self._run(self._index.check)

    async def _run(self, work: Callable[[], T]) -> T:
        try:
            return await asyncio.get_running_loop().run_in_executor(self._threads, work)
        except UnavailableError:
            self._follower.distrust()
            raise
