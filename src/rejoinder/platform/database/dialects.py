"""Everything that differs between SQLite and PostgreSQL."""

import hashlib
import json
import sqlite3
import threading
from abc import ABC, abstractmethod
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, StaticPool, create_engine, event, make_url
from sqlalchemy.exc import DBAPIError, InterfaceError, OperationalError

from rejoinder.platform.errors import SetupError, StorageFullError, UnavailableError

_to_json = partial(json.dumps, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
_DISK_FULL = "The database's disk is full, so nothing was stored. Free some space and try again."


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
    def outage(self, error: DBAPIError) -> UnavailableError | None:
        """The error to show when the fault lies with the storage and not with the statement."""


class Sqlite(Dialect):
    shared = False
    writers = 1

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.readers = 4 if path else 1
        self._writer = threading.Lock()
        pool: dict[str, Any] = {"pool_size": 8, "max_overflow": -1} if path else {"poolclass": StaticPool}
        self.engine = create_engine(
            URL.create("sqlite", database=str(path) if path else None),
            connect_args={"check_same_thread": False, "timeout": 30, "isolation_level": None},
            json_serializer=_to_json,
            hide_parameters=True,
            **pool,
        )
        event.listen(self.engine, "connect", self._configure)

    @staticmethod
    def _configure(connection: sqlite3.Connection, _record: object) -> None:
        for pragma in ("journal_mode=WAL", "foreign_keys=ON", "temp_store=MEMORY", "secure_delete=ON"):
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

    def outage(self, error: DBAPIError) -> UnavailableError | None:
        match getattr(error.orig, "sqlite_errorcode", 0) & 0xFF:
            case sqlite3.SQLITE_FULL:
                return StorageFullError(_DISK_FULL, retry_after=30)
            case sqlite3.SQLITE_IOERR | sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_READONLY:
                return StorageFullError(
                    "The database file cannot be written. Check the data folder's free space and permissions.",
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
            self.engine = create_engine(
                make_url(url).set(drivername="postgresql+psycopg"),
                connect_args={"connect_timeout": 5, "keepalives_idle": 10, "tcp_user_timeout": 15_000},
                pool_size=pool_size,
                max_overflow=0,
                pool_pre_ping=True,
                json_serializer=_to_json,
                hide_parameters=True,
            )
        except ImportError as error:
            raise SetupError("PostgreSQL needs the `cluster` extra: pip install '.[cluster]'") from error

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

    def outage(self, error: DBAPIError) -> UnavailableError | None:
        if getattr(error.orig, "sqlstate", None) == "53100":
            return StorageFullError(_DISK_FULL, retry_after=30)
        if isinstance(error, OperationalError | InterfaceError):
            return UnavailableError("PostgreSQL cannot be reached. Try again shortly.")
        return None
