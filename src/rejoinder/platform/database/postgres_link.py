"""Connections to PostgreSQL that give up on a server that has gone silent, and let it give up on us."""

import time
from collections.abc import Generator
from typing import Any, TypeVar

import psycopg
from psycopg.conninfo import conninfo_to_dict

from rejoinder.platform.errors import SetupError

T = TypeVar("T")

_SILENT_SECONDS = 3
_RETRY_SECONDS = 1
_DEFAULTS = {
    "application_name": "rejoinder",
    "client_encoding": "utf8",
    "connect_timeout": 4,
    "keepalives_idle": 10,
    "tcp_user_timeout": 15_000,
}
# Else the locks of a machine that lost its power would be held for the two hours of the system's default.
_WATCH_THIS_CLIENT = (
    "SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3"
)


class Link:
    def __init__(self, url: str) -> None:
        try:
            self._options: dict[str, Any] = _DEFAULTS | conninfo_to_dict(url)
        except psycopg.ProgrammingError:
            # libpq's message would quote the password.
            raise SetupError(
                "REJOINDER_DATABASE_URL is not valid. Write postgresql://USER:PASSWORD@HOST:PORT/NAME, "
                "and percent-encode any of @ / % ? or a space in the password."
            ) from None
        self._failure = ""
        self._retry_at = self._answered_at = 0.0

    def connect(self, **adapters: Any) -> psycopg.Connection:
        # The requests that queued behind one attempt fail with it, and do not each wait out their own.
        if (began := time.monotonic()) < self._retry_at:
            raise psycopg.OperationalError(self._failure)
        try:
            connection = _WatchedConnection.connect(autocommit=True, **adapters, **self._options)
        except psycopg.OperationalError as error:
            self._note_failure(error, began)
            raise
        self._note_answer()
        connection.link = self
        connection.execute(_WATCH_THIS_CLIENT)
        connection.autocommit = False
        return connection

    def is_silent(self) -> bool:
        """A refusal, as when every slot is taken, is a sign of life too."""
        began = time.monotonic()
        try:
            psycopg.connect(**self._options).close()
        except psycopg.errors.ConnectionTimeout as error:
            self._note_failure(error, began)
            return True
        except psycopg.OperationalError:
            return False
        self._note_answer()
        return False

    def _note_answer(self) -> None:
        self._answered_at, self._retry_at = time.monotonic(), 0.0

    def _note_failure(self, error: psycopg.OperationalError, began: float) -> None:
        # An attempt that a later one has overtaken says nothing about the server as it is now.
        if self._answered_at <= began:
            self._failure, self._retry_at = str(error), time.monotonic() + _RETRY_SECONDS


class _WatchedConnection(psycopg.Connection):
    """A statement may take as long as it needs, provided that the server still answers a new connection.

    TCP's own timeouts do not notice a frozen server, or a proxy in front of a dead one.
    """

    link: Link

    def wait(self, gen: Generator[Any, Any, T], *arguments: Any, **options: Any) -> T:
        return super().wait(self._watched(gen), *arguments, **options)

    def _watched(self, steps: Generator[Any, Any, T]) -> Generator[Any, Any, T]:
        ready, heard = None, time.monotonic()
        while True:
            try:
                wanted = steps.send(ready)
            except StopIteration as end:
                result: T = end.value
                return result
            # psycopg resumes with a false value, ten times a second, while nothing arrives.
            if ready := (yield wanted):
                heard = time.monotonic()
            elif time.monotonic() - heard > _SILENT_SECONDS:
                if self.link.is_silent():
                    self.close()
                    raise psycopg.OperationalError("the server has stopped answering")
                heard = time.monotonic()
