from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from rejoinder.schemas.fields import (
    MessageText,
    MetadataFilter,
    Name,
    Names,
    RequestBody,
    SessionId,
    WholeNumber,
)
from rejoinder.schemas.sources import Source
from rejoinder.schemas.turns import Button


class ChatRequest(RequestBody):
    message: MessageText
    session_id: SessionId | None = None
    require_sources: bool = True
    temperature: float = Field(0.7, ge=0, le=1)
    max_tokens: WholeNumber = Field(1000, ge=1, le=4000)
    user_id: Name | None = None
    agent_id: Name = Field("default", description="The agent of a new session.")
    knowledge_bases: Names | None = None
    metadata: MetadataFilter = Field(
        {}, description="Only documents with these metadata values are searched."
    )
    stream: bool = Field(False, description="Answer with server-sent events, as `/chat/stream` does.")


class ChatResponse(BaseModel):
    session_id: str
    response: str
    sources: list[Source]
    conversation_turn: int
    has_relevant_content: bool
    timestamp: datetime
    quick_replies: list[str]
    buttons: list[Button]
    flow: dict[str, Any] | None
    written_by: str | None
    fallback_reason: Literal["model_failed", "unsupported"] | None = None
    score: float | None


class HistoryEntry(BaseModel):
    role: Literal["user", "assistant"]
    content: str
    sources: list[Source]
    timestamp: datetime


class SessionDetails(BaseModel):
    session_id: str
    created_at: datetime
    updated_at: datetime
    conversation_history: list[HistoryEntry]


class SessionCleared(BaseModel):
    message: str
    session_id: str
