"""Reads passages from SQL, so that only live chunks are ever returned."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Row, bindparam, select
from sqlmodel import Session, col

from rejoinder.platform.search.passages import Passage, Unit
from rejoinder.platform.tables.chunks import Chunk
from rejoinder.platform.tables.documents import Document

_PASSAGES = select(
    col(Chunk.id),
    col(Chunk.document_id),
    col(Document.name),
    col(Chunk.position),
    col(Chunk.section),
    col(Chunk.context),
    col(Chunk.location),
    col(Chunk.text),
    col(Chunk.units),
    col(Document.tenant),
).join_from(Chunk, Document)
_BY_ID = _PASSAGES.where(col(Chunk.id).in_(bindparam("ids", expanding=True)))


def load_passages(session: Session, tenant: str, chunk_ids: Sequence[str]) -> list[Passage]:
    """In the order given."""
    rows = session.connection().execute(_BY_ID, {"ids": list(chunk_ids)})
    found = {row.id: _passage(row) for row in rows if row.tenant == tenant}
    return [found[chunk_id] for chunk_id in chunk_ids if chunk_id in found]


def load_neighbours(session: Session, passage: Passage, reach: int) -> list[Passage]:
    nearby = _PASSAGES.where(
        col(Chunk.document_id) == passage.document_id,
        col(Chunk.position).between(passage.position - reach, passage.position + reach),
    )
    return [_passage(row) for row in session.connection().execute(nearby.order_by(col(Chunk.position)))]


def _passage(row: "Row[*tuple[Any, ...]]") -> Passage:
    units = [Unit(*unit) for unit in row.units]
    return Passage(
        row.id,
        row.document_id,
        row.name,
        row.position,
        row.section,
        row.context,
        row.location,
        row.text,
        units,
    )
