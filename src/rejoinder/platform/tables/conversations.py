from datetime import datetime
from typing import Any

from sqlalchemy import JSON, Index, UniqueConstraint
from sqlmodel import Field, SQLModel

from rejoinder.platform.clock import now
from rejoinder.platform.ids import new_id


class Conversation(SQLModel, table=True):
    __tablename__ = "conversations"
    __table_args__ = (
        UniqueConstraint("tenant", "id", name="uq_conversations_id"),
        Index("ix_conversations_activity", "tenant", "updated_at"),
        Index("ix_conversations_user", "tenant", "user_id", "updated_at"),
    )

    key: str = Field(default_factory=new_id, primary_key=True)
    """Internal, and the graph's thread id: two tenants may choose one `id`."""
    tenant: str
    id: str
    user_id: str
    agent_id: str
    agent_version: int = 1
    environment: str = "production"
    contract: str
    """The contract that began it."""
    left_contract: bool = False
    """Whether another contract has changed it since."""
    state: str = "READY"
    archived: bool = False
    head: int = 0
    """The last turn in force. Undo and redo move it."""
    tip: int = 0
    """The last turn stored. Those after the head are the redo cache."""
    floor: int = 0
    """The earliest turn that still has its checkpoint."""
    claim: str | None = None
    claimed_until: datetime | None = None
    flow_expires_at: datetime | None = Field(default=None, index=True)
    """Outside the checkpoint, so that undo neither shortens a live run nor revives an expired one."""
    last_message: str = ""
    created_at: datetime = Field(default_factory=now)
    updated_at: datetime = Field(default_factory=now, index=True)


class TurnRow(SQLModel, table=True):
    __tablename__ = "turns"

    conversation_key: str = Field(primary_key=True, foreign_key="conversations.key", ondelete="CASCADE")
    number: int = Field(primary_key=True)
    id: str = Field(default_factory=new_id)
    asked_at: datetime = Field(index=True)
    answered_at: datetime
    found: bool | None = None
    rating: str | None = None
    comment: str | None = None
    message: str | None = None
    reply: dict[str, Any] = Field(sa_type=JSON)
    properties: dict[str, Any] = Field(sa_type=JSON)
    context_merges: list[dict[str, Any]] = Field(sa_type=JSON)
    memory_merges: list[dict[str, Any]] = Field(sa_type=JSON)
    checkpoint: bytes | None = None
    trace: dict[str, Any] | None = Field(default=None, sa_type=JSON)


class Receipt(SQLModel, table=True):
    """The first result of a request that carried an `Idempotency-Key`."""

    __tablename__ = "receipts"

    conversation_key: str = Field(primary_key=True, foreign_key="conversations.key", ondelete="CASCADE")
    key: str = Field(primary_key=True)
    result: dict[str, Any] = Field(sa_type=JSON)


class Attachment(SQLModel, table=True):
    """Keeps an inline file alive. A fork shares it, and the last conversation to go takes it along."""

    __tablename__ = "attachments"

    conversation_key: str = Field(primary_key=True, foreign_key="conversations.key", ondelete="CASCADE")
    document_id: str = Field(primary_key=True, foreign_key="documents.id", ondelete="CASCADE", index=True)
