from datetime import datetime
from typing import Any

from sqlalchemy import JSON
from sqlmodel import Field, SQLModel

from rejoinder.platform.ids import new_id


class ContextDocument(SQLModel, table=True):
    """A namespace of a session's context, or a user's long-term properties."""

    __tablename__ = "context_documents"

    tenant: str = Field(primary_key=True)
    kind: str = Field(primary_key=True)
    owner: str = Field(primary_key=True)
    namespace: str = Field(primary_key=True)
    entries: dict[str, Any] = Field(default_factory=dict, sa_type=JSON)
    stamps: dict[str, str] = Field(default_factory=dict, sa_type=JSON)
    """For each key, the merge that last wrote or removed it."""
    stamp: str | None = None
    """The last merge. `None` when every merge has been undone, and the document reads as absent."""
    generation: str = Field(default_factory=new_id)
    """Differs after an expiry or a deletion, which puts earlier merges out of undo's and redo's reach."""
    receipts: list[str] = Field(default_factory=list, sa_type=JSON)
    """The latest idempotency keys, hashed, so that a retried merge does not overwrite a later one."""
    expires_at: datetime | None = Field(default=None, index=True)
    user_id: str | None = Field(default=None, index=True)
    """The user who made it, where the request named one."""
