from typing import Any

from sqlalchemy import JSON, BigInteger, Index
from sqlmodel import Field, SQLModel

from rejoinder.platform.ids import new_id


class Chunk(SQLModel, table=True):
    """A stretch of a document's live version, with its vector."""

    __tablename__ = "chunks"
    __table_args__ = (Index("ix_chunks_document", "document_id", "position"),)

    id: str = Field(primary_key=True)
    document_id: str = Field(foreign_key="documents.id", ondelete="CASCADE")
    position: int
    section: int
    """The same number for the chunks between two headings."""
    context: str
    """The title and headings, which are searched together with the text."""
    location: str
    text: str
    """A quote of the extracted text. Rows of a table follow its header."""
    units: list[Any] = Field(sa_type=JSON)
    """The text's sentences, rows and pieces of code, as `search.Unit` tuples."""
    encoder: str
    """Fingerprint of the model that made `vector`."""
    vector: bytes


class IndexChange(SQLModel, table=True):
    """One entry for each write to a document. An index is up to date once it has applied the last."""

    __tablename__ = "index_changes"

    revision: int = Field(primary_key=True, sa_type=BigInteger, sa_column_kwargs={"autoincrement": False})
    stamp: str = Field(default_factory=new_id)
    """Tells this revision from the same number in another database, or in one restored from a backup."""
    tenant: str
    document_id: str
