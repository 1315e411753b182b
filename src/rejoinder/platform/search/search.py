import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

from rejoinder.platform.database import Database
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.errors import UnavailableError
from rejoinder.platform.index import Index, Keywords, open_index
from rejoinder.platform.search.follower import Follower
from rejoinder.platform.search.fusion import fuse
from rejoinder.platform.search.loading import load_passages
from rejoinder.platform.search.passages import Passage, probability, searched_text
from rejoinder.platform.search.scope import Scope
from rejoinder.platform.settings import Settings

T = TypeVar("T")


class Search:
    def __init__(self, settings: Settings, database: Database, encoders: Encoders, index: Index) -> None:
        self._database = database
        self._encoders = encoders
        self._index = index
        self._keywords = Keywords(settings.keyword_language)
        shared = bool(settings.qdrant_url) and database.dialect.shared
        self._follower = Follower(database, encoders, self._keywords, index, shared=shared)
        self._threads = ThreadPoolExecutor(4, "search")

    @classmethod
    async def open(cls, settings: Settings, database: Database, encoders: Encoders) -> "Search":
        index = await asyncio.to_thread(open_index, settings, encoders.fingerprint, encoders.dimensions)
        search = cls(settings, database, encoders, index)
        if await search._run(index.bookmark) is None:
            await search._run(search._follower.refresh_vectors)
        await search.catch_up()
        return search

    async def close(self) -> None:
        await asyncio.to_thread(self._threads.shutdown)
        await asyncio.to_thread(self._index.close)

    async def find(self, query: str, scope: Scope, *, limit: int = 10, rerank: bool = True) -> list[Passage]:
        dense = (await self._encoders.embed([query], queries=True))[0].tolist()

        def candidates() -> list[Passage]:
            self._follower.catch_up()
            selection = scope.selection()
            if not selection.alternatives:
                return []
            near, exact = self._index.query(
                [dense, self._keywords.of_query(query)], selection, max(40, limit)
            )
            fused = fuse([(near, 1), (exact, 1)])
            with self._database.transaction(writing=False) as session:
                passages = load_passages(session, scope.tenant, list(fused)[: max(limit, 8)])
            return [
                replace(
                    p,
                    dense=near.get(p.chunk_id),
                    keyword=exact.get(p.chunk_id),
                    fused=fused[p.chunk_id],
                    relevance=min(1, fused[p.chunk_id]),
                )
                for p in passages
            ]

        passages = await self._run(candidates)
        if rerank:
            scores = await self._encoders.rerank(
                query, [searched_text(p.context, p.text) for p in passages[:8]]
            )
            read = [
                replace(p, rerank=s, relevance=probability(s + 6 * p.fused - 4))
                for p, s in zip(passages, scores, strict=False)
            ]
            read.sort(key=lambda p: -p.relevance)
            passages = read + [replace(p, relevance=p.relevance * read[-1].relevance) for p in passages[8:]]
        return passages[:limit]

    async def is_empty(self, scope: Scope) -> bool:
        def nothing_found() -> bool:
            self._follower.catch_up()
            selection = scope.selection()
            anywhere = [1.0] * self._encoders.dimensions
            return not (selection.alternatives and self._index.query([anywhere], selection, 1)[0])

        return await self._run(nothing_found)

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
