"""Runs queued files. `drain` is the one task function, whichever queue calls it."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

import structlog
from sqlmodel import col

from rejoinder.ingest.documents import load_original
from rejoinder.ingest.jobs import claims
from rejoinder.ingest.jobs.pipeline import Pipeline
from rejoinder.ingest.readers import ReadOptions
from rejoinder.platform.clock import now
from rejoinder.platform.database import Database
from rejoinder.platform.documents import write_documents
from rejoinder.platform.errors import RejoinderError, StorageFullError, UnavailableError
from rejoinder.platform.ids import new_id
from rejoinder.platform.settings import Settings
from rejoinder.platform.tables.jobs import JobFile

_DIED = "Each time its worker died, perhaps for lack of memory. Split the file, or give the worker more."
_UNEXPECTED = "The file could not be stored because of an internal error. The server's log says where."
_OUTAGE_PAUSE_SECONDS = 2
_READING_SHARE = 0.1
log = structlog.get_logger()


@dataclass(slots=True)
class _Run:
    work: claims.Claimed
    task: asyncio.Task[None] | None = None
    progress: float = 0

    def report(self, done: int, total: int) -> None:
        self.progress = _READING_SHARE + (1 - _READING_SHARE) * done / max(total, 1)


class Worker:
    def __init__(
        self, settings: Settings, database: Database, pipeline: Pipeline, on_change: Callable[[], None]
    ) -> None:
        self._settings = settings
        self._database = database
        self._pipeline = pipeline
        self._on_change = on_change
        self._id = new_id()
        self._runs: dict[str, _Run] = {}
        self._claiming = asyncio.Lock()

    async def drain(self) -> None:
        """Run files, one after another, until none is left that this worker has room for."""
        while claim := await self._claim():
            run = self._runs[claim]
            # A task of its own, so that losing the claim ends this file and not the loop.
            run.task = asyncio.create_task(self._attempt(claim, run))
            try:
                await asyncio.wait([run.task])
            finally:
                run.task.cancel()
                del self._runs[claim]
            self._on_change()

    async def keep_leases(self) -> None:
        """Renew this worker's leases, drop what was cancelled, and requeue the files of dead workers."""
        if progress := {claim: run.progress for claim, run in self._runs.items()}:
            renew = partial(claims.renew, progress=progress, until=self._lease_end())
            for claim in await write_documents(self._database, renew, durable=False):
                if (run := self._runs.get(claim)) and run.task:
                    run.task.cancel()
        await self.recover(now())

    async def recover(self, moment: datetime) -> None:
        expired = claims.expired(moment, list(self._runs))
        if await self._database.read(lambda session: claims.count_files(session, "running", expired, most=1)):
            log.warning("requeueing_the_files_of_a_dead_worker")
            await write_documents(
                self._database,
                lambda session: claims.interrupt(session, expired, self._settings.job_attempts, _DIED),
            )

    async def hand_back(self) -> None:
        await write_documents(self._database, partial(claims.hand_back, worker=self._id))

    async def _claim(self) -> str | None:
        async with self._claiming:
            claim, files = self._id + new_id(), [run.work.file for run in self._runs.values()]
            take = partial(
                claims.claim_next,
                claim=claim,
                until=self._lease_end(),
                large=2 * sum(file.size > claims.SMALL_BYTES for file in files) < self._settings.worker_files,
                # Files that were running when a worker died never meet again, so only the guilty one fails.
                suspect=not any(file.interruptions for file in files),
            )
            while (work := await write_documents(self._database, take, durable=False)) is True:
                self._on_change()
            if not work:
                return None
            self._runs[claim] = _Run(work)
            return claim

    async def _attempt(self, claim: str, run: _Run) -> None:
        try:
            if error := await self._ingest(claim, run):
                await write_documents(self._database, partial(claims.conclude, claim=claim, result=error))
        except Exception:
            log.warning("file_left_to_its_lease", job_id=run.work.job.id, exc_info=True)

    async def _ingest(self, claim: str, run: _Run) -> str | None:
        """Returns the reason, if the file is to fail."""
        job, file = run.work.job, run.work.file
        try:
            data = run.work.data or await self._database.read(
                partial(load_original, original_id=file.original_id)
            )
            options = ReadOptions(file.password, job.encoding)
            content = await self._pipeline.prepare(file.name, data, options, run.work.document_id, run.report)
            # What a power cut loses here is simply done again: the file would still count as running.
            await write_documents(
                self._database, partial(claims.conclude, claim=claim, result=content), durable=False
            )
        except StorageFullError as error:
            return error.message
        except UnavailableError as error:
            await asyncio.sleep(_OUTAGE_PAUSE_SECONDS)
            mine, attempts = col(JobFile.claim) == claim, self._settings.job_attempts
            await write_documents(
                self._database, partial(claims.interrupt, which=mine, attempts=attempts, cause=error.message)
            )
        except RejoinderError as error:
            return error.message
        except Exception:
            log.exception("file_failed_unexpectedly", job_id=job.id, document_id=file.document_id)
            return _UNEXPECTED
        return None

    def _lease_end(self) -> datetime:
        return now() + timedelta(seconds=self._settings.job_lease_seconds)
