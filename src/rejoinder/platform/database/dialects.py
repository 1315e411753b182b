"""Everything that differs between SQLite and PostgreSQL."""

import hashlib
import json
import sqlite3
import threading
from abc import ABC, abstractmethod
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any, Literal
from weakref import WeakSet

from sqlalchemy import URL, Connection, Engine, StaticPool, Table, create_engine, event, func, select
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import DBAPIError, InterfaceError, OperationalError

from rejoinder.platform.errors import (
    RejoinderError,
    SetupError,
    StorageFullError,
    TooLargeError,
    UnavailableError,
)
from rejoinder.platform.extras import needs_extra

_to_json = partial(json.dumps, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
_DISK_FULL = "The database's disk is full, so nothing was stored. Free some space and try again."
# The size limit gives back the space of a log that grew while a backup was reading.
_PRAGMAS = "foreign_keys=ON", "temp_store=MEMORY", "secure_delete=ON", "journal_size_limit=16777216"
_READ_ONLY = "25006"


class Dialect(ABC):
    engine: Engine
    shared: bool
    """Whether servers on other machines may use the same database."""
    readers: int
    writers: int

    def turnstile(self, *, writing: bool) -> AbstractContextManager[object]:
        """Held around a whole transaction."""
        return nullcontext()

    @abstractmethod
    def begin(self, connection: Connection, *, writing: bool, durable: bool) -> None: ...

    @abstractmethod
    def lock(self, connection: Connection, name: str) -> None: ...

    @abstractmethod
    def resume_numbering(self, connection: Connection, table: Table) -> None:
        """Make the table's automatic key go on after rows that were inserted with keys of their own."""

    @abstractmethod
    def scrub(self) -> None:
        """Take what has been deleted out of the files too, as far as a client of the database can."""

    @abstractmethod
    def outage(self, error: DBAPIError) -> RejoinderError | None:
        """The error to show when the fault lies with the storage and not with the statement."""


class _SqliteConnection(sqlite3.Connection):
    """Closes its cursors with the transaction: one left half read would keep the old snapshot in force."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._cursors: WeakSet[sqlite3.Cursor] = WeakSet()

    def cursor(self, factory: Any = sqlite3.Cursor) -> Any:
        cursor = super().cursor(factory)
        self._cursors.add(cursor)
        return cursor

    def rollback(self) -> None:
        while self._cursors:
            self._cursors.pop().close()
        super().rollback()


class Sqlite(Dialect):
    shared = False
    writers = 1

    def __init__(self, path: Path | None, *, journal: Literal["WAL", "DELETE"] | None = "WAL") -> None:
        """A backup is one file, so its `journal` is `DELETE`. `None` leaves a file as it is, to read it."""
        self._pragmas = [*_PRAGMAS, f"journal_mode={journal}" if journal else "query_only=ON"]
        self.path = path
        self.readers = 4 if path else 1
        self._writer = threading.Lock()
        pool: dict[str, Any] = {"pool_size": 8, "max_overflow": -1} if path else {"poolclass": StaticPool}
        self.engine = create_engine(
            URL.create("sqlite", database=str(path) if path else None),
            connect_args={
                "check_same_thread": False,
                "timeout": 30,
                "isolation_level": None,
                "factory": _SqliteConnection,
            },
            json_serializer=_to_json,
            hide_parameters=True,
            **pool,
        )
        event.listen(self.engine, "connect", self._configure)

    def _configure(self, connection: sqlite3.Connection, _record: object) -> None:
        for pragma in self._pragmas:
            connection.execute(f"PRAGMA {pragma}")

    def turnstile(self, *, writing: bool) -> AbstractContextManager[object]:
        # Writers queue here instead of polling SQLite's lock. In memory, readers share their connection.
        return self._writer if writing or self.path is None else nullcontext()

    def begin(self, connection: Connection, *, writing: bool, durable: bool) -> None:
        if writing:
            connection.exec_driver_sql(f"PRAGMA synchronous={'FULL' if durable else 'NORMAL'}")
        # A deferred transaction that later writes fails at once when another process wrote in between.
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")

    def lock(self, connection: Connection, name: str) -> None:
        """A write transaction already excludes every other."""

    def resume_numbering(self, connection: Connection, table: Table) -> None:
        """SQLite goes on from the largest key by itself."""

    def scrub(self) -> None:
        # Gives way to a long reader, such as a backup; later writes then overwrite the log.
        with self._writer, self.engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA busy_timeout=1000")
            try:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")
            finally:
                connection.exec_driver_sql("PRAGMA busy_timeout=30000")

    def outage(self, error: DBAPIError) -> RejoinderError | None:
        match getattr(error.orig, "sqlite_errorcode", 0) & 0xFF:
            case sqlite3.SQLITE_FULL:
                return StorageFullError(_DISK_FULL, retry_after=30)
            case sqlite3.SQLITE_IOERR | sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_READONLY:
                return StorageFullError(
                    "The database cannot be written. Check the data folder's free space and permissions.",
                    retry_after=30,
                )
            case sqlite3.SQLITE_BUSY:
                return UnavailableError("Another process is holding the database. Try again shortly.")
        return None


class Postgres(Dialect):
    shared = True

    def __init__(self, url: str, pool_size: int) -> None:
        self.readers = self.writers = max(1, pool_size // 2)
        try:
            from rejoinder.platform.database.postgres_link import Link
        except ImportError as error:
            raise SetupError(needs_extra("PostgreSQL", "cluster")) from error
        link = Link(url)
        self.engine = create_engine(
            "postgresql+psycopg://",
            pool_size=pool_size,
            max_overflow=0,
            pool_pre_ping=True,
            pool_timeout=10,
            json_serializer=_to_json,
            hide_parameters=True,
        )
        event.listen(
            self.engine, "do_connect", lambda _dialect, _record, _args, options: link.connect(**options)
        )
        event.listen(self.engine, "handle_error", self._leave_a_standby)

    @staticmethod
    def _leave_a_standby(context: ExceptionContext) -> None:
        # After a failover, only a new connection finds the new primary.
        if getattr(context.original_exception, "sqlstate", None) == _READ_ONLY:
            context.is_disconnect = True

    def begin(self, connection: Connection, *, writing: bool, durable: bool) -> None:
        if not writing:
            # As on SQLite, every statement of a read sees the same moment.
            connection.execution_options(isolation_level="REPEATABLE READ")
        connection.begin()
        if writing and not durable:
            connection.exec_driver_sql("SET LOCAL synchronous_commit = off")

    def lock(self, connection: Connection, name: str) -> None:
        key = int.from_bytes(hashlib.blake2b(name.encode(), digest_size=8).digest(), signed=True)
        connection.exec_driver_sql("SELECT pg_advisory_xact_lock(%s)", (key,))

    def resume_numbering(self, connection: Connection, table: Table) -> None:
        if (key := table.autoincrement_column) is not None:
            connection.execute(
                select(func.setval(func.pg_get_serial_sequence(table.name, key.name), func.max(key)))
            )

    def scrub(self) -> None:
        """Vacuum and the archive of the write-ahead log are the operator's."""

    def outage(self, error: DBAPIError) -> RejoinderError | None:
        state = getattr(error.orig, "sqlstate", None) or ""
        if state == "53100":
            return StorageFullError(_DISK_FULL, retry_after=30)
        if state == _READ_ONLY:
            return UnavailableError(
                "PostgreSQL is read-only at the moment, so nothing was stored. Try again shortly."
            )
        if state.startswith("40"):
            return UnavailableError(
                "The change clashed with another and was not stored. Try again.", retry_after=1
            )
        if state.startswith("54"):
            return TooLargeError("A name or value is larger than PostgreSQL can store or index. Shorten it.")
        if isinstance(error, OperationalError | InterfaceError):
            return UnavailableError("PostgreSQL cannot be reached. Try again shortly.")
        return None
