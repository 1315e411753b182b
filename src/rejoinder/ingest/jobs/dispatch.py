"""Tells workers that files are waiting. A lost call costs a moment: workers also look for themselves."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import aclosing, asynccontextmanager
from typing import TYPE_CHECKING, Protocol

from rejoinder.platform.settings import Settings

if TYPE_CHECKING:
    from rejoinder.ingest.jobs.saq_dispatch import SaqDispatch

Task = Callable[[], Awaitable[None]]


class Dispatch(Protocol):
    async def announce(self, files: int) -> None: ...

    async def serve(self, task: Task) -> None:
        """Run the task once for each announcement, `worker_files` at a time, until cancelled."""


class LocalDispatch:
    def __init__(self, settings: Settings) -> None:
        self._places = settings.worker_files
        self._calls: asyncio.Queue[None] = asyncio.Queue()

    async def announce(self, files: int) -> None:
        for _ in range(min(files, self._places) - self._calls.qsize()):
            self._calls.put_nowait(None)

    async def serve(self, task: Task) -> None:
        async def answer() -> None:
            while True:
                await self._calls.get()
                await task()

        async with asyncio.TaskGroup() as places:
            for _ in range(self._places):
                places.create_task(answer())


@asynccontextmanager
async def open_dispatch(settings: Settings) -> AsyncIterator[Dispatch]:
    if settings.redis_url is None:
        yield LocalDispatch(settings)
        return

    def connect() -> "SaqDispatch":
        from rejoinder.ingest.jobs.saq_dispatch import SaqDispatch

        return SaqDispatch(settings, url)

    url = settings.redis_url.get_secret_value()
    # In a thread, because importing SAQ starts a process.
    async with aclosing(await asyncio.to_thread(connect)) as dispatch:
        yield dispatch
