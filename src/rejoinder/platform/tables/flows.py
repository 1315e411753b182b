from datetime import datetime
from typing import Any

from sqlalchemy import JSON, ForeignKeyConstraint, Index
from sqlmodel import Field, SQLModel

from rejoinder.platform.clock import now
from rejoinder.platform.ids import new_id

EVERY_TENANT = ""


class FlowRevision(SQLModel, table=True):
    """One content of a flow file. It is kept after it is replaced, for the conversations that run it."""

    __tablename__ = "flow_revisions"

    tenant: str = Field(primary_key=True)
    """`EVERY_TENANT` for the operator's folder."""
    revision: str = Field(primary_key=True)
    name: str
    version: str
    file: str
    source: str
    triggers: list[str] = Field(sa_type=JSON)
    listed: bool = True
    added_at: datetime = Field(default_factory=now)


def _goes_with_its_turn(table: str) -> tuple[ForeignKeyConstraint, Index]:
    own, turn = ["conversation_key", "turn"], ["turns.conversation_key", "turns.number"]
    return ForeignKeyConstraint(own, turn, ondelete="CASCADE"), Index(f"ix_{table}_turn", *own)


class FlowStep(SQLModel, table=True):
    """Where a run stood after a turn that moved it."""

    __tablename__ = "flow_steps"
    __table_args__ = (*_goes_with_its_turn("flow_steps"), Index("ix_flow_steps_flow", "tenant", "flow"))

    id: str = Field(default_factory=new_id, primary_key=True)
    tenant: str
    conversation_key: str | None
    """`None` once clean-up has removed the conversation."""
    turn: int
    run_id: str
    flow: str
    state: str
    status: str
    at: datetime = Field(default_factory=now)


class FlowEvent(SQLModel, table=True):
    __tablename__ = "flow_events"
    __table_args__ = (*_goes_with_its_turn("flow_events"), Index("ix_flow_events_time", "tenant", "at"))

    id: str = Field(default_factory=new_id, primary_key=True)
    tenant: str
    conversation_key: str | None
    """`None` once clean-up has removed the conversation. Deleting it on request deletes its events too."""
    turn: int
    position: int
    session_id: str
    user_id: str
    flow: str
    state: str
    type: str
    data: Any = Field(sa_type=JSON)
    at: datetime = Field(default_factory=now)
