from datetime import datetime
from typing import Any

from sqlalchemy import JSON, BigInteger, UniqueConstraint
from sqlmodel import Field, SQLModel

from rejoinder.platform.clock import now
from rejoinder.platform.ids import new_id

DEFAULT_KNOWLEDGE_BASE = "default"
ATTACHMENTS_PREFIX = "conversation:"
"""With a conversation's internal key, names the knowledge base that holds its attachments."""


class Document(SQLModel, table=True):
    __tablename__ = "documents"
    __table_args__ = (UniqueConstraint("tenant", "knowledge_base", "name", name="uq_documents_name"),)

    id: str = Field(default_factory=new_id, primary_key=True)
    tenant: str
    knowledge_base: str = DEFAULT_KNOWLEDGE_BASE
    name: str
    attributes: dict[str, Any] = Field(default_factory=dict, sa_type=JSON)
    """The API's `metadata`, a name that SQLAlchemy keeps for itself."""
    status: str = "ready"
    """`ready` once a version answers. Before that `pending`, or `failed` if an upload could not be read."""
    origin: str | None = None
    """The folder that the live version came from, which `ingest --sync` keeps it in step with."""
    last_version: int = 0
    """Uploads of one name are numbered as they arrive, so the latest wins whichever is read first."""
    version: int = 0
    failed_version: int = 0
    error: str | None = None
    """Why `failed_version` could not be read, until a later one is."""
    original_id: str | None = None
    size: int = Field(default=0, sa_type=BigInteger)
    sha256: str | None = None
    encoding: str | None = None
    """The encoding that the upload of the live version stated."""
    title: str = ""
    warnings: list[str] = Field(default_factory=list, sa_type=JSON)
    chunk_count: int = 0
    created_at: datetime = Field(default_factory=now)
    updated_at: datetime = Field(default_factory=now)


class DocumentText(SQLModel, table=True):
    __tablename__ = "document_texts"

    document_id: str = Field(primary_key=True, foreign_key="documents.id", ondelete="CASCADE")
    text: str


class Original(SQLModel, table=True):
    """An uploaded file. It lives in SQL because workers share no disk."""

    __tablename__ = "originals"

    id: str = Field(primary_key=True)
    tenant: str
    document_id: str | None = Field(default=None, foreign_key="documents.id", ondelete="CASCADE", index=True)
    """`None` while its upload is still arriving."""
    created_at: datetime = Field(default_factory=now)


class OriginalPart(SQLModel, table=True):
    """Parts keep memory small and transactions short, however large the file."""

    __tablename__ = "original_parts"

    original_id: str = Field(primary_key=True, foreign_key="originals.id", ondelete="CASCADE")
    number: int = Field(primary_key=True)
    data: bytes
