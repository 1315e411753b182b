"""Opens what the server, the worker and the offline commands all need."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager
from dataclasses import dataclass

from filelock import FileLock, Timeout

from rejoinder.platform.database import Database, open_database
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.errors import SetupError
from rejoinder.platform.search import Search
from rejoinder.platform.settings import Settings


class DataFolderBusyError(SetupError):
    pass


@dataclass(frozen=True)
class Stores:
    database: Database
    encoders: Encoders
    search: Search


@contextmanager
def lock_data_folder(settings: Settings) -> Iterator[None]:
    """The operating system drops the lock with the process, so a crash leaves none behind."""
    if settings.database_url and settings.qdrant_url:
        yield
        return
    folder = settings.data_dir
    try:
        lock = FileLock(folder / "lock", thread_local=False)
        lock.acquire(blocking=False)
    except Timeout:
        raise DataFolderBusyError(
            f"Another Rejoinder process is using the data folder {folder}. "
            "Stop it, or give this one a folder of its own with --data-dir."
        ) from None
    except OSError as error:
        raise SetupError(
            f"The data folder {folder} cannot be written: {error.strerror}. Choose another with --data-dir."
        ) from error
    try:
        yield
    finally:
        lock.release()


@asynccontextmanager
async def open_stores(settings: Settings, encoders: Encoders | None = None) -> AsyncIterator[Stores]:
    """Pass `encoders` to share loaded models between several stores of one process."""
    async with AsyncExitStack() as stack:
        lock = lock_data_folder(settings)
        await asyncio.to_thread(lock.__enter__)
        stack.push_async_callback(asyncio.to_thread, lock.__exit__, None, None, None)
        database = await asyncio.to_thread(open_database, settings)
        stack.push_async_callback(asyncio.to_thread, database.close)
        if encoders is None:
            encoders = await asyncio.to_thread(Encoders.open, settings)
            stack.push_async_callback(asyncio.to_thread, encoders.close)
        search = await Search.open(settings, database, encoders)
        stack.push_async_callback(search.close)
        yield Stores(database, encoders, search)
