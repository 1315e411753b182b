"""Changes to documents that both ingestion and conversations make."""

from collections.abc import Callable
from typing import TypeVar

from sqlalchemy import ColumnElement
from sqlmodel import Session, col, delete, update

from rejoinder.platform.clock import now
from rejoinder.platform.database import Database
from rejoinder.platform.search import replace_chunks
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


def remove_document(session: Session, document: Document) -> None:
    """Remove its chunks, text and originals, and cancel the uploads of it that are not finished.

    Any transaction will do for an attachment, which no job touches. Others need `write_documents`.
    """
    its_files = col(JobFile.document_id) == document.id
    cancel_files(session, its_files, "The document was deleted.")
    session.exec(update(JobFile).where(its_files).values(original_id=None))
    replace_chunks(session, document, [])
    session.exec(delete(Document).where(col(Document.id) == document.id))
