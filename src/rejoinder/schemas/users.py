from datetime import datetime
from typing import Any

from pydantic import BaseModel

from rejoinder.schemas.fields import Name, RequestBody
from rejoinder.schemas.flows import LoggedEvent
from rejoinder.schemas.turns import Property, Turn


class Memory(BaseModel):
    user_id: str
    properties: dict[str, Any]


class MemoryUpdate(RequestBody):
    properties: dict[Name, Any]


class ExportedContext(BaseModel):
    session_id: str
    namespace: str
    payload: dict[str, Any]


class ExportedConversation(BaseModel):
    id: str
    agent_id: str
    created_at: datetime
    turns: list[Turn]
    undone_turns: list[Turn]
    properties: list[Property]
    flow: dict[str, Any] | None
    attachments: list[dict[str, str]]


class UserExport(BaseModel):
    user_id: str
    properties: dict[str, Any]
    conversations: list[ExportedConversation]
    context: list[ExportedContext]
    flow_events: list[LoggedEvent]
