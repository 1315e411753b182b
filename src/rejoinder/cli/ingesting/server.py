"""A running server, as a destination for files."""

import asyncio
from collections.abc import Callable, Sequence
from typing import TypeVar

from rejoinder.client import ApiError, Client, ClientError
from rejoinder.platform.errors import NotFoundError, TooLargeError, UnavailableError
from rejoinder.schemas.knowledge import DocumentPage, JobDetail, UploadOptions

T = TypeVar("T")


class ServerDestination:
    def __init__(self, client: Client) -> None:
        self._knowledge = client.knowledge
        self._reached = False

    async def documents(self, knowledge_base: str | None, limit: int, offset: int) -> DocumentPage:
        return await self._call(
            lambda: self._knowledge.documents(knowledge_base=knowledge_base, limit=limit, offset=offset)
        )

    async def upload(self, files: Sequence[tuple[str, bytes]], options: UploadOptions) -> str:
        return await self._call(lambda: self._knowledge.upload(files, **options.model_dump()))

    async def job(self, job_id: str, *, files: bool) -> JobDetail:
        return await self._call(lambda: self._knowledge.job(job_id, files=files))

    async def remove(self, document_id: str) -> None:
        await self._call(lambda: self._knowledge.delete(document_id))

    async def _call(self, request: Callable[[], T]) -> T:
        """Raises what the store itself would, and takes a server that has gone silent to be restarting."""
        try:
            result = await asyncio.to_thread(request)
        except ApiError as error:
            if error.status in (429, 502, 503, 504):
                raise UnavailableError(str(error), retry_after=error.retry_after or 2) from error
            if kind := {404: NotFoundError, 413: TooLargeError}.get(error.status):
                raise kind(str(error)) from error
            raise
        except ClientError as error:
            if self._reached:
                raise UnavailableError(str(error), retry_after=2) from error
            raise
        self._reached = True
        return result
