"""Ingestion outside a server. It opens no index and locks no data folder, so it can run beside one."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager

from rejoinder.ingest.documents import Library
from rejoinder.ingest.jobs.desk import JobDesk
from rejoinder.ingest.jobs.destination import StoreDestination
from rejoinder.ingest.jobs.dispatch import Dispatch, open_dispatch
from rejoinder.ingest.jobs.pipeline import Pipeline
from rejoinder.ingest.jobs.runner import run_worker
from rejoinder.platform.database import Database, open_database
from rejoinder.platform.settings import Settings
from rejoinder.schemas.knowledge import UploadOptions


class _Standalone(StoreDestination):
    """Loads the models only once there is a file to read, which keeps a run that finds no change quick."""

    def __init__(
        self, settings: Settings, database: Database, dispatch: Dispatch, stack: AsyncExitStack
    ) -> None:
        super().__init__(JobDesk(settings, database, dispatch), Library(database))
        self._settings = settings
        self._database = database
        self._dispatch = dispatch
        self._stack = stack
        self._working = False

    async def upload(self, files: Sequence[tuple[str, bytes]], options: UploadOptions) -> str:
        if not self._working:
            await self.start_worker()
        return await super().upload(files, options)

    async def start_worker(self) -> None:
        from rejoinder.platform.encoders import Encoders

        encoders = await asyncio.to_thread(Encoders.open, self._settings)
        self._stack.push_async_callback(asyncio.to_thread, encoders.close)
        pipeline = Pipeline(self._settings, self._database, encoders)
        self._stack.push_async_callback(pipeline.close)
        await self._stack.enter_async_context(
            run_worker(self._settings, self._database, pipeline, self._dispatch)
        )
        self._working = True


@asynccontextmanager
async def _open(settings: Settings) -> AsyncIterator[_Standalone]:
    async with AsyncExitStack() as stack:
        database = await asyncio.to_thread(open_database, settings)
        stack.push_async_callback(asyncio.to_thread, database.close)
        dispatch = await stack.enter_async_context(open_dispatch(settings))
        yield _Standalone(settings, database, dispatch, stack)


@asynccontextmanager
async def open_destination(settings: Settings) -> AsyncIterator[StoreDestination]:
    """Feed the store from this process, which also helps to run the jobs."""
    async with _open(settings) as standalone:
        yield standalone


@asynccontextmanager
async def open_worker(settings: Settings) -> AsyncIterator[None]:
    async with _open(settings) as standalone:
        await standalone.start_worker()
        yield
