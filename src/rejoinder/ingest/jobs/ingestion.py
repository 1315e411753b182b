import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import structlog

from rejoinder.ingest.documents import Library, Receiver
from rejoinder.ingest.feeding import feed, scan
from rejoinder.ingest.jobs import attachments, controls
from rejoinder.ingest.jobs.desk import JobDesk
from rejoinder.ingest.jobs.destination import StoreDestination
from rejoinder.ingest.jobs.dispatch import open_dispatch
from rejoinder.ingest.jobs.pipeline import Pipeline
from rejoinder.ingest.jobs.runner import follow_changes, run_worker
from rejoinder.platform.database import Database
from rejoinder.platform.documents import write_documents
from rejoinder.platform.settings import Settings
from rejoinder.schemas.knowledge import UploadOptions

if TYPE_CHECKING:
    from rejoinder.platform.encoders import Encoders
    from rejoinder.platform.search import Search

log = structlog.get_logger()


class Ingestion:
    """Everything between an upload and a searchable document.

    Without `search`, the servers' indexes catch up from SQL by themselves.
    """

    jobs: JobDesk
    """Only while `running`."""

    def __init__(
        self, settings: Settings, database: Database, encoders: "Encoders", search: "Search | None"
    ) -> None:
        self._settings = settings
        self._database = database
        self._search = search
        self._pipeline = Pipeline(settings, database, encoders)
        self.documents = Library(database)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Run jobs, unless the `worker` setting is off. At the end, unfinished files go back to the queue."""
        async with AsyncExitStack() as stack:
            dispatch = await stack.enter_async_context(open_dispatch(self._settings))
            self.jobs = JobDesk(self._settings, self._database, dispatch)
            stack.push_async_callback(self._pipeline.close)
            changed = asyncio.Event()
            if self._search:
                await stack.enter_async_context(follow_changes(self._search.catch_up, changed))
            if self._settings.worker:
                await stack.enter_async_context(
                    run_worker(
                        self._settings,
                        self._database,
                        self._pipeline,
                        dispatch,
                        on_change=changed.set,
                        holds_store=bool(self._search) and not self._database.dialect.shared,
                    )
                )
            yield

    async def add_paths(self, paths: Sequence[Path]) -> None:
        """Ingest files and folders for the default tenant, and wait until some worker has read them."""
        found = await asyncio.to_thread(scan, paths)
        report = await feed(found, StoreDestination(self.jobs, self.documents), UploadOptions())
        for name, reason in report.failed:
            log.warning("file_not_ingested", name=name, reason=reason)
        log.info("paths_ingested", **report.outcomes, failed=len(report.failed), skipped=len(found.skipped))

    async def attach(self, tenant: str, knowledge_base: str, files: Sequence[tuple[str, bytes]]) -> list[str]:
        """Ingest a conversation's files now, without a job, and return their document ids."""
        async with Receiver(self._settings, self._database, tenant) as upload:
            return await attachments.attach(self._database, self._pipeline, upload, knowledge_base, files)

    async def sweep(self) -> None:
        while await write_documents(
            self._database, lambda session: controls.sweep(session, self._settings), durable=False
        ):
            pass
