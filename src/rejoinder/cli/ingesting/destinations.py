"""A server if there is one, and otherwise the store itself."""

import asyncio
import os
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from pathlib import Path
from typing import TypeVar

import click

from rejoinder.client import ApiError, Client, ClientError, ServerUnreachableError
from rejoinder.ingest.feeding import Destination
from rejoinder.platform.errors import NotFoundError, TooLargeError, UnavailableError
from rejoinder.schemas.knowledge import DocumentPage, JobDetail, UploadOptions

T = TypeVar("T")


class _Server:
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


@asynccontextmanager
async def open_chosen(url: str | None, key: str | None, data_dir: Path | None) -> AsyncIterator[Destination]:
    """A flag beats a variable, and a named store beats a server that merely happens to be running."""
    names_server = bool(url or (os.environ.get("REJOINDER_URL") and not data_dir))
    names_store = bool(
        data_dir or os.environ.get("REJOINDER_DATA_DIR") or os.environ.get("REJOINDER_DATABASE_URL")
    )
    with Client(url, key) as client:
        server = _Server(client)
        use_server = names_server or not names_store
        if use_server:
            try:
                await server.documents(None, 1, 0)
            except ServerUnreachableError:
                if names_server and not names_store:
                    raise
                use_server = False
        if use_server:
            click.secho(f"Using the server at {client.url}", dim=True, err=True)
            yield server
            return

    from rejoinder.ingest.jobs import open_destination
    from rejoinder.platform.logs import configure_logging
    from rejoinder.platform.settings import load_settings

    settings = load_settings(data_dir=data_dir)
    configure_logging("debug" if settings.log_level == "debug" else "warning")
    place = "PostgreSQL" if settings.database_url else settings.data_dir.absolute()
    click.secho(f"Using the store in {place}", dim=True, err=True)
    async with open_destination(settings) as store:
        yield store
