"""Changes to documents that both ingestion and conversations make."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from sqlalchemy import ColumnElement
from sqlmodel import Session, col, delete, update

from rejoinder.platform.clock import now
from rejoinder.platform.database import Database
from rejoinder.platform.ids import new_id
from rejoinder.platform.tables.chunks import Chunk, IndexChange
from rejoinder.platform.tables.documents import Document
from rejoinder.platform.tables.jobs import UNFINISHED, JobFile

T = TypeVar("T")


async def write_documents(database: Database, work: Callable[[Session], T], *, durable: bool = True) -> T:
    """A transaction that no other writer of jobs or their documents overlaps. One lock cannot deadlock."""

    def locked(session: Session) -> T:
        database.lock(session, "documents")
        return work(session)

    return await database.write(locked, durable=durable)


def cancel_files(session: Session, which: ColumnElement[bool], reason: str | None = None) -> int:
    """Voiding the claim is what keeps a worker that is still reading the file from publishing it."""
    cancelled = update(JobFile).where(which, col(JobFile.status).in_(UNFINISHED))
    values = {"status": "cancelled", "error": reason, "claim": None, "password": None, "finished_at": now()}
    return session.exec(cancelled.values(values)).rowcount


def set_chunks(session: Session, document: Document, chunks: Sequence[Chunk] | None) -> None:
    """`replace_chunks`, whose package is too heavy for a command that may find nothing to change."""
    from rejoinder.platform.search import replace_chunks

    replace_chunks(session, document, chunks)


def outdate_indexes(session: Session) -> None:
    """An index whose bookmark is not in the log builds itself afresh, in whichever process holds it."""
    session.exec(update(IndexChange).values(stamp=new_id()))


def remove_document(session: Session, document: Document) -> None:
    """Remove its chunks, text and originals, and cancel the uploads of it that are not finished.

    Any transaction will do for an attachment, which no job touches. Others need `write_documents`.
    """
    its_files = col(JobFile.document_id) == document.id
    cancel_files(session, its_files, "The document was deleted.")
    session.exec(update(JobFile).where(its_files).values(original_id=None))
    set_chunks(session, document, [])
    session.exec(delete(Document).where(col(Document.id) == document.id))
