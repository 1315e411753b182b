"""How an upload changes its document. The result is as if uploads were read in the order they arrived.

Every change here runs inside `write_documents`.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import bindparam
from sqlmodel import Session, col, delete, insert, select, update

from rejoinder.ingest.documents.originals import Receiver, drop_originals
from rejoinder.platform.clock import now
from rejoinder.platform.documents import set_chunks
from rejoinder.platform.errors import ConflictError
from rejoinder.platform.ids import new_id
from rejoinder.platform.tables.chunks import Chunk
from rejoinder.platform.tables.documents import Document, DocumentText, Original
from rejoinder.schemas.knowledge import Outcome

_NUMBER = (
    update(Document).where(col(Document.id) == bindparam("document")).values(last_version=bindparam("last"))
)
_ADOPT = (
    update(Original)
    .where(col(Original.id) == bindparam("original"))
    .values(document_id=bindparam("document"))
)


@dataclass(frozen=True, slots=True)
class Version:
    number: int
    original_id: str | None
    size: int
    sha256: str
    attributes: dict[str, Any] | None = None
    origin: str | None = None
    encoding: str | None = None
    force: bool = False


@dataclass(frozen=True, slots=True)
class Content:
    """What reading and embedding made of a file."""

    text: str
    title: str
    warnings: list[str]
    chunks: Sequence[Chunk]


def document_ids(session: Session, tenant: str, knowledge_base: str, names: Sequence[str]) -> dict[str, str]:
    """The id that each name's document has, or a new one."""
    stored = select(Document.name, Document.id).where(
        Document.tenant == tenant, Document.knowledge_base == knowledge_base, col(Document.name).in_(names)
    )
    return {name: new_id() for name in names} | dict(session.exec(stored).all())


def reserve_versions(
    session: Session, upload: Receiver, knowledge_base: str, ids: Mapping[str, str]
) -> list[int]:
    """Store the upload under its documents, making those that are new, and give each file its version number.

    Plain rows and not model objects, which would hold up every other writer for seconds on a large upload.
    """
    upload.save(session)
    known = select(Document.id, Document.last_version).where(col(Document.id).in_(ids.values()))
    last = Counter(dict(session.exec(known).all()))
    shared = {"tenant": upload.tenant, "knowledge_base": knowledge_base, "status": "pending"}
    if new := [shared | {"id": ids[name], "name": name} for name in ids if ids[name] not in last]:
        session.connection().execute(insert(Document), new)
    rows: list[dict[str, Any]] = []
    for file in upload.files:
        last[ids[file.name]] += 1
        rows.append({"document": ids[file.name], "original": file.original_id, "last": last[ids[file.name]]})
    session.connection().execute(_NUMBER, rows)
    if session.connection().execute(_ADOPT, rows).rowcount != len(rows):
        raise ConflictError("The upload took so long that its first files were cleared away. Send it again.")
    return [row["last"] for row in rows]


def settle_unread(session: Session, document: Document, version: Version) -> Outcome | None:
    """Finish an upload that need not be read: it is out of date, or the same as the live version."""
    if version.number < document.version:
        drop_originals(session, [version.original_id])
        return "superseded"
    same = document.sha256 == version.sha256 and version.encoding in (None, document.encoding)
    if version.force or document.status != "ready" or not same:
        return None
    drop_originals(session, [version.original_id])
    relabelled = version.attributes not in (None, document.attributes)
    _adopt(document, version)
    if relabelled:
        document.updated_at = now()
        set_chunks(session, document, None)
    return "unchanged"


def publish(session: Session, document: Document, version: Version, content: Content) -> Outcome:
    if outcome := settle_unread(session, document, version):
        return outcome
    replacing = document.status == "ready"
    if replacing:
        drop_originals(session, [document.original_id])
        session.exec(delete(DocumentText).where(col(DocumentText.document_id) == document.id))
    session.connection().execute(insert(DocumentText), {"document_id": document.id, "text": content.text})
    _adopt(document, version)
    _take_original(document, version)
    document.status, document.encoding = "ready", version.encoding
    document.title, document.warnings = content.title, content.warnings
    document.chunk_count = len(content.chunks)
    set_chunks(session, document, content.chunks)
    return "replaced" if replacing else "added"


def record_failure(document: Document, version: Version, error: str) -> None:
    """A version that answers stays as it is."""
    if version.number < max(document.version, document.failed_version):
        return
    document.failed_version, document.error = version.number, error
    if document.status != "ready":
        document.status, document.origin = "failed", version.origin
        _take_original(document, version)


def _adopt(document: Document, version: Version) -> None:
    document.version, document.origin = version.number, version.origin
    if version.attributes is not None:
        document.attributes = version.attributes
    if version.number >= document.failed_version:
        document.error = None


def _take_original(document: Document, version: Version) -> None:
    document.original_id, document.size, document.sha256 = version.original_id, version.size, version.sha256
    document.updated_at = now()
