"""How an upload changes its document. The result is as if uploads were read in the order they arrived.

Every function here runs inside `write_documents`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlmodel import Session, col, delete, insert, select

from rejoinder.ingest.documents.originals import drop_originals
from rejoinder.platform.clock import now
from rejoinder.platform.search import replace_chunks
from rejoinder.platform.tables.chunks import Chunk
from rejoinder.platform.tables.documents import Document, DocumentText
from rejoinder.schemas.knowledge import Outcome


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


def documents_named(
    session: Session, tenant: str, knowledge_base: str, names: Sequence[str]
) -> dict[str, Document]:
    """The stored document for each name, or a new one that is not yet added to the session."""
    stored = select(Document).where(
        Document.tenant == tenant, Document.knowledge_base == knowledge_base, col(Document.name).in_(names)
    )
    found = {document.name: document for document in session.exec(stored)}
    return {
        name: found.get(name)
        or Document(tenant=tenant, knowledge_base=knowledge_base, name=name, status="pending")
        for name in names
    }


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
        replace_chunks(session, document, None)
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
    replace_chunks(session, document, content.chunks)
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
