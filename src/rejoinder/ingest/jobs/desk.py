"""What clients do with jobs. None of it needs a model or a worker."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from functools import partial

from rejoinder.ingest.documents import Receiver
from rejoinder.ingest.jobs import controls, reports, submitting
from rejoinder.ingest.jobs.dispatch import Dispatch
from rejoinder.platform.database import Database
from rejoinder.platform.documents import write_documents
from rejoinder.platform.errors import UnavailableError
from rejoinder.platform.settings import Settings
from rejoinder.schemas.knowledge import JobDetail, JobPage, JobStatus, ReadingOptions, UploadOptions


class JobDesk:
    def __init__(self, settings: Settings, database: Database, dispatch: Dispatch) -> None:
        self._settings = settings
        self._database = database
        self._dispatch = dispatch

    @asynccontextmanager
    async def receive(self, tenant: str) -> AsyncIterator[Receiver]:
        """Add files to the receiver, then `submit` it. A full queue is refused before any byte is taken."""
        await self._database.read(partial(submitting.check_room, settings=self._settings, tenant=tenant))
        async with Receiver(self._settings, self._database, tenant) as upload:
            yield upload

    async def submit(self, upload: Receiver, options: UploadOptions) -> str:
        job_id = await write_documents(
            self._database, lambda session: submitting.submit(session, self._settings, upload, options)
        )
        await self._announce(len(upload.files))
        return job_id

    async def describe(self, tenant: str, job_id: str, *, files: bool = True) -> JobDetail:
        return await self._database.read(
            lambda session: reports.describe_job(session, tenant, job_id, files=files)
        )

    async def page(
        self, tenant: str, *, status: JobStatus | None = None, limit: int = 100, offset: int = 0
    ) -> JobPage:
        return await self._database.read(
            lambda session: reports.list_jobs(session, tenant, status, limit, offset)
        )

    async def cancel(self, tenant: str, job_id: str) -> None:
        await write_documents(self._database, lambda session: controls.cancel(session, tenant, job_id))

    async def retry(self, tenant: str, job_id: str, options: ReadingOptions) -> None:
        files = await write_documents(
            self._database, lambda session: controls.retry(session, self._settings, tenant, job_id, options)
        )
        await self._announce(files)

    async def _announce(self, files: int) -> None:
        # The job is stored, so the upload has succeeded whether or not Redis hears of it.
        with suppress(UnavailableError):
            await self._dispatch.announce(files)
