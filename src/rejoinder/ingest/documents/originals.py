"""Stores uploaded bytes as they arrive, and reads them back."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

from sqlalchemy import bindparam
from sqlmodel import Session, col, delete, insert, select

from rejoinder.ingest.names import document_name
from rejoinder.ingest.readers import MEGABYTE
from rejoinder.platform.clock import now
from rejoinder.platform.database import Database
from rejoinder.platform.errors import TooLargeError, UnavailableError
from rejoinder.platform.ids import new_id
from rejoinder.platform.settings import Settings
from rejoinder.platform.tables.documents import Original, OriginalPart

PART_BYTES = 2 * MEGABYTE
_PARTS = (
    select(OriginalPart.data)
    .where(col(OriginalPart.original_id) == bindparam("original"))
    .order_by(col(OriginalPart.number))
)
_DROP = delete(Original).where(col(Original.id).in_(bindparam("originals", expanding=True)))


@dataclass(frozen=True, slots=True)
class Received:
    name: str
    original_id: str
    size: int
    sha256: str


class Receiver:
    """The files of one upload. Until documents adopt them they are orphans, which a sweep removes."""

    def __init__(self, settings: Settings, database: Database, tenant: str) -> None:
        self.tenant = tenant
        self.files: list[Received] = []
        self._settings = settings
        self._database = database
        self._total = self._unsaved = 0
        self._originals: list[dict[str, Any]] = []
        self._parts: list[dict[str, Any]] = []
        self._saved: list[str] = []

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if failure and self._saved:
            orphans = delete(Original).where(
                col(Original.id).in_(self._saved), col(Original.document_id).is_(None)
            )
            with suppress(UnavailableError):
                await self._database.write(lambda session: session.exec(orphans), durable=False)

    async def add(self, name: str, data: bytes) -> None:
        self.begin_file(name)
        for start in range(0, len(data), PART_BYTES):
            await self.write(data[start : start + PART_BYTES])
        self.end_file()

    def begin_file(self, name: str) -> None:
        if len(self.files) >= self._settings.max_upload_files:
            raise TooLargeError(
                f"The upload has more than {self._settings.max_upload_files:,} files. "
                "Send them in several, or raise REJOINDER_MAX_UPLOAD_FILES."
            )
        self._name, self._id = document_name(name), new_id()
        self._digest, self._buffer = hashlib.sha256(), bytearray()
        self._size = self._number = 0
        self._originals.append({"id": self._id, "tenant": self.tenant, "created_at": now()})

    async def write(self, data: bytes) -> None:
        self._size += len(data)
        self._total += len(data)
        check_file_size(self._settings, self._name, self._size)
        check_upload_size(self._settings, self._total)
        self._digest.update(data)
        self._buffer += data
        self._unsaved += len(data)
        if self._unsaved >= PART_BYTES:
            self._close_part()
            # The job's own commit is durable, and that covers every commit before it.
            await self._database.write(self.save, durable=False)

    def end_file(self) -> None:
        self._close_part()
        self.files.append(Received(self._name, self._id, self._size, self._digest.hexdigest()))

    def save(self, session: Session) -> None:
        """Write what is still in memory. A small upload is stored by the job's transaction alone."""
        self._saved += [original["id"] for original in self._originals]
        for table, rows in ((Original, self._originals), (OriginalPart, self._parts)):
            if rows:
                session.connection().execute(insert(table), rows)
        self._originals, self._parts, self._unsaved = [], [], 0

    def _close_part(self) -> None:
        if self._buffer:
            self._parts.append({"original_id": self._id, "number": self._number, "data": bytes(self._buffer)})
            self._number += 1
            self._buffer.clear()


def check_file_size(settings: Settings, name: str, size: int) -> None:
    if size > settings.max_file_mb * MEGABYTE:
        raise TooLargeError(
            f"{name} is larger than {settings.max_file_mb} MB. Split it, or raise REJOINDER_MAX_FILE_MB."
        )


def check_upload_size(settings: Settings, size: int) -> None:
    if size > settings.max_upload_mb * MEGABYTE:
        raise TooLargeError(
            f"The upload is larger than {settings.max_upload_mb} MB. "
            "Send its files in several, or raise REJOINDER_MAX_UPLOAD_MB."
        )


def load_original(session: Session, original_id: str | None) -> bytes:
    return b"".join(session.connection().scalars(_PARTS, {"original": original_id}))


def drop_originals(session: Session, original_ids: Iterable[str | None]) -> None:
    if wanted := [original_id for original_id in original_ids if original_id]:
        session.connection().execute(_DROP, {"originals": wanted})
