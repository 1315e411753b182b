"""What conversations draw on: context, and the chunks of documents."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlmodel import Session, col, func

from rejoinder.platform import clock
from rejoinder.platform.errors import InvalidInputError
from rejoinder.platform.tables.chunks import Chunk
from rejoinder.platform.tables.context import ContextDocument
from rejoinder.platform.tables.documents import Document
from rejoinder.schemas.insights import ChunkInfo, ChunkList, ContextSession, ContextSessions


def context_sessions(session: Session, tenant: str, limit: int, offset: int) -> ContextSessions:
    """By id, which is the order of the table's key, so that a page costs the same in any store."""
    owner, expires_at = col(ContextDocument.owner), col(ContextDocument.expires_at)
    query = (
        select(owner, func.count(), func.max(expires_at))
        .where(col(ContextDocument.tenant) == tenant, col(ContextDocument.kind) == "session")
        .where(col(ContextDocument.stamp).is_not(None), expires_at > clock.now())
        .group_by(owner)
        .order_by(owner)
        .limit(limit + 1)
        .offset(offset)
    )
    sessions = [
        ContextSession(session_id=name, namespaces=count, expires_at=last)
        for name, count, last in session.connection().execute(query)
    ]
    return ContextSessions(sessions=sessions[:limit], has_more=len(sessions) > limit)


def chunks(
    session: Session, tenant: str, document_id: str | None, ids: Sequence[str], limit: int, offset: int
) -> ChunkList:
    if bool(document_id) == bool(ids):
        raise InvalidInputError("Give either a `document_id`, or the `id` of each chunk.")
    query = (
        select(*(getattr(Chunk, name) for name in ChunkInfo.model_fields))
        .join_from(Chunk, Document)
        .where(col(Document.tenant) == tenant)
        .where(col(Chunk.id).in_(ids) if ids else col(Chunk.document_id) == document_id)
        .order_by(col(Chunk.document_id), col(Chunk.position))
        .limit(limit)
        .offset(offset)
    )
    return ChunkList(chunks=[ChunkInfo(**row) for row in session.connection().execute(query).mappings()])
