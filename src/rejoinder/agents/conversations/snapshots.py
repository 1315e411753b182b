"""A conversation as the contracts read it."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel

from rejoinder.platform.tables.conversations import Conversation, TurnRow
from rejoinder.schemas.turns import ConversationState, Property, Turn


class Standing(BaseModel):
    id: str
    user_id: str
    agent_id: str
    agent_version: int
    environment: str
    contract: str
    state: ConversationState
    archived: bool
    head: int
    undo_available: bool
    redo_size: int
    last_message: str
    flow_expires_at: datetime | None
    created_at: datetime
    updated_at: datetime

    @classmethod
    def of(cls, conversation: Conversation, state: str) -> "Standing":
        derived = {
            "state": state,
            "undo_available": conversation.head > conversation.floor and state != "ENDED",
            "redo_size": conversation.tip - conversation.head,
        }
        stored = {name: getattr(conversation, name) for name in cls.model_fields if name not in derived}
        return cls.model_validate(stored | derived)


class Snapshot(BaseModel):
    conversation: Standing
    turns: list[Turn]
    """Those that were asked for, oldest first. After a message, that turn alone."""
    properties: dict[str, Property]
    flow: dict[str, Any] | None
    """The flow's run, as the head's checkpoint holds it."""

    @property
    def turn(self) -> Turn:
        return self.turns[-1]


def turn_of(row: TurnRow, *, traced: bool) -> Turn:
    names = [name for name in Turn.model_fields if traced or name != "trace"]
    return Turn.model_validate({name: getattr(row, name) for name in names})
