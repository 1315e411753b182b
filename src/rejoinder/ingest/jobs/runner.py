"""Keeps the loops of ingestion going: a worker with its leases, and the index behind it."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from datetime import timedelta

import structlog

from rejoinder.ingest.jobs.claims import count_files
from rejoinder.ingest.jobs.dispatch import Dispatch
from rejoinder.ingest.jobs.pipeline import Pipeline
from rejoinder.ingest.jobs.worker import Worker
from rejoinder.platform.clock import now
from rejoinder.platform.database import Database
from rejoinder.platform.errors import UnavailableError
from rejoinder.platform.settings import Settings

_INDEX_PAUSE_SECONDS = 0.25
_INDEX_LOOK_SECONDS = 2
log = structlog.get_logger()


@asynccontextmanager
async def run_worker(
    settings: Settings,
    database: Database,
    pipeline: Pipeline,
    dispatch: Dispatch,
    *,
    on_change: Callable[[], None] = lambda: None,
    holds_store: bool = False,
) -> AsyncIterator[None]:
    worker = Worker(settings, database, pipeline, on_change)
    beat = min(1, settings.job_lease_seconds / 4)

    async def look_for_files() -> None:
        waiting = await database.read(
            lambda session: count_files(session, "queued", most=settings.worker_files)
        )
        if waiting:
            await dispatch.announce(waiting)

    if holds_store:
        # This process holds the data folder, so there is no need to wait for its predecessor's leases.
        await _survive(lambda: worker.recover(now() + timedelta(days=1)))
    tasks = [
        asyncio.create_task(dispatch.serve(lambda: _survive(worker.drain))),
        asyncio.create_task(_repeat(worker.keep_leases, beat)),
        asyncio.create_task(_repeat(look_for_files, beat)),
    ]
    try:
        yield
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)
        await _survive(worker.hand_back)


@asynccontextmanager
async def follow_changes(
    catch_up: Callable[[], Awaitable[None]], changed: asyncio.Event
) -> AsyncIterator[None]:
    """Index what any process stores, so that the next question need not wait for it."""

    async def update_index() -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(_INDEX_LOOK_SECONDS):
                await changed.wait()
        changed.clear()
        await catch_up()

    task = asyncio.create_task(_repeat(update_index, _INDEX_PAUSE_SECONDS))
    try:
        yield
    finally:
        task.cancel()
        await asyncio.wait([task])


async def _repeat(step: Callable[[], Awaitable[None]], pause: float) -> None:
    while True:
        await _survive(step)
        await asyncio.sleep(pause)


async def _survive(step: Callable[[], Awaitable[None]]) -> None:
    """A worker outlives every fault: its next beat tries again."""
    try:
        await step()
    except UnavailableError as error:
        log.warning("worker_waiting", reason=error.message)
    except Exception:
        log.exception("worker_step_failed")
