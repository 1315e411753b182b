from datetime import datetime

from sqlalchemy import ForeignKeyConstraint
from sqlmodel import Field, SQLModel

from rejoinder.platform.clock import now


class ChatHistory(SQLModel, table=True):
    """Finds the turn that a client has reached from the messages that it sends again."""

    __tablename__ = "chat_histories"
    __table_args__ = (
        ForeignKeyConstraint(
            ["conversation_key", "turn"], ["turns.conversation_key", "turns.number"], ondelete="CASCADE"
        ),
    )

    conversation_key: str = Field(primary_key=True)
    turn: int = Field(primary_key=True)
    digest: str = Field(index=True)
    """Of the caller, the agent, and every message up to this turn's reply."""
    continued_by: str | None = None
    """The request that went on from here. Any other gets a fork."""
    at: datetime = Field(default_factory=now)
