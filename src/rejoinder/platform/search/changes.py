"""Writes chunks, and the log from which indexes catch up."""

from collections.abc import Sequence

from sqlalchemy.exc import IntegrityError
from sqlmodel import Session, col, delete, func, insert, select

from rejoinder.platform.index import Bookmark
from rejoinder.platform.tables.chunks import Chunk, IndexChange
from rejoinder.platform.tables.documents import Document

_START = Bookmark(0, "")
_LAST_CHANGE = (
    select(IndexChange.revision, IndexChange.stamp).order_by(col(IndexChange.revision).desc()).limit(1)
)


def replace_chunks(session: Session, document: Document, chunks: Sequence[Chunk] | None) -> None:
    """Make `chunks` the document's live version, inside the caller's transaction.

    Pass `[]` before deleting the document, and `None` when only its attributes changed. Other writers of
    documents wait from here to the commit, so call it last.
    """
    session.flush()
    if chunks is not None:
        session.exec(delete(Chunk).where(col(Chunk.document_id) == document.id))
    if chunks:
        rows = [chunk.model_dump() | {"document_id": document.id} for chunk in chunks]
        session.connection().execute(insert(Chunk), rows)
    _log_change(session, document)


def _log_change(session: Session, document: Document) -> None:
    # A sequence would let revision 8 commit before 7, and an index at 8 would never see 7. Here a second
    # writer picks the same number, waits on the primary key until the first one ends, and tries the next.
    while True:
        revision = last_change(session).revision + 1
        change = IndexChange(revision=revision, tenant=document.tenant, document_id=document.id)
        try:
            with session.connection().begin_nested():
                session.connection().execute(insert(IndexChange), change.model_dump())
        except IntegrityError:
            if last_change(session).revision < revision:
                raise
        else:
            return


def last_change(session: Session) -> Bookmark:
    row = session.connection().execute(_LAST_CHANGE).first()
    return Bookmark(*row) if row else _START


def is_in_log(session: Session, bookmark: Bookmark) -> bool:
    change = session.get(IndexChange, bookmark.revision)
    return change.stamp == bookmark.stamp if change else bookmark == _START


def changed_documents(session: Session, after: int, until: int) -> Sequence[str]:
    return session.exec(
        select(IndexChange.document_id)
        .where(IndexChange.revision > after, IndexChange.revision <= until)
        .group_by(col(IndexChange.document_id))
        .order_by(func.max(IndexChange.revision))
    ).all()
