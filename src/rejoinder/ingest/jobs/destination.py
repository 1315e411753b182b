from collections.abc import Sequence

from rejoinder.ingest.documents import Library
from rejoinder.ingest.jobs.desk import JobDesk
from rejoinder.platform.ids import DEFAULT_TENANT
from rejoinder.schemas.knowledge import DocumentPage, JobDetail, UploadOptions


class StoreDestination:
    """Feeds the default tenant directly, with no server in between."""

    def __init__(self, jobs: JobDesk, library: Library) -> None:
        self._jobs = jobs
        self._library = library

    async def documents(self, knowledge_base: str | None, limit: int, offset: int) -> DocumentPage:
        return await self._library.page(
            DEFAULT_TENANT, knowledge_base=knowledge_base, limit=limit, offset=offset
        )

    async def upload(self, files: Sequence[tuple[str, bytes]], options: UploadOptions) -> str:
        async with self._jobs.receive(DEFAULT_TENANT) as upload:
            for name, data in files:
                await upload.add(name, data)
            return await self._jobs.submit(upload, options)

    async def job(self, job_id: str, *, files: bool) -> JobDetail:
        return await self._jobs.describe(DEFAULT_TENANT, job_id, files=files)

    async def remove(self, document_id: str) -> None:
        await self._library.remove(DEFAULT_TENANT, document_id)
