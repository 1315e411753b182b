import asyncio
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import TypeVar

from sqlalchemy.exc import DBAPIError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError
from sqlmodel import Session

from rejoinder.platform.database.dialects import Dialect
from rejoinder.platform.errors import UnavailableError

T = TypeVar("T")


class Database:
    """Runs a function as one transaction on a worker thread: one hop off the event loop."""

    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self._readers = ThreadPoolExecutor(dialect.readers, "sql-read")
        self._writers = ThreadPoolExecutor(dialect.writers, "sql-write")

    async def read(self, work: Callable[[Session], T]) -> T:
        def run() -> T:
            with self.transaction(writing=False) as session:
                return work(session)

        return await asyncio.get_running_loop().run_in_executor(self._readers, run)

    async def write(self, work: Callable[[Session], T], *, durable: bool = True) -> T:
        """Commit what `work` does, or nothing if it raises.

        A write that is not `durable` survives a crash of the process, but may be lost in a power cut.
        """

        def run() -> T:
            with self.transaction(writing=True, durable=durable) as session:
                return work(session)

        return await asyncio.get_running_loop().run_in_executor(self._writers, run)

    @contextmanager
    def transaction(self, *, writing: bool, durable: bool = True) -> Iterator[Session]:
        """The blocking form, for code that is already off the event loop."""
        try:
            with self.dialect.turnstile(writing=writing), self.dialect.engine.connect() as connection:
                self.dialect.begin(connection, writing=writing, durable=durable)
                with Session(connection, expire_on_commit=False) as session:
                    yield session
                    if writing:
                        session.flush()
                        connection.commit()
        except DBAPIError as error:
            if outage := self.dialect.outage(error):
                raise outage from error
            raise
        except PoolTimeoutError as error:
            raise UnavailableError("Every database connection is busy. Try again shortly.") from error

    def lock(self, session: Session, *name: str) -> None:
        """Exclude other writers that take the same lock, until this transaction ends.

        Take it before the read of a read-modify-write: PostgreSQL runs write transactions side by side.
        """
        self.dialect.lock(session.connection(), repr(name))

    async def scrub(self) -> None:
        """Call it after an erasure, which has happened whether or not this succeeds."""
        with suppress(DBAPIError):
            await asyncio.get_running_loop().run_in_executor(self._writers, self.dialect.scrub)

    def close(self) -> None:
        self._readers.shutdown()
        self._writers.shutdown()
        self.dialect.engine.dispose()
