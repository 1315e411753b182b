from datetime import datetime
from typing import Any

from sqlalchemy import JSON, UniqueConstraint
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
    created_at: datetime = Field(default_factory=now)
    updated_at: datetime = Field(default_factory=now)
