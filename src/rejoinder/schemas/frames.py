"""What travels over `/ws`."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from rejoinder.schemas.conversations import InlineFile
from rejoinder.schemas.fields import MessageText, Name, RequestBody, SessionId


class ClientFrame(RequestBody):
    type: Literal["message", "auth", "subscribe", "undo", "redo"]
    token: str | None = Field(None, max_length=1000)
    session_id: SessionId | None = None
    user_id: Name | None = None
    bot_id: Name = "default"
    content: MessageText | None = None
    attachments: list[Name | InlineFile] | None = Field(None, max_length=20)
    stream: bool = False
    idempotency_key: Name | None = None


class ServerFrame(BaseModel):
    """`message`, `typing`, `suggestion`, `status`, `error`, or for a streamed reply `delta`."""

    model_config = ConfigDict(extra="allow")

    type: str
    session_id: str | None = None
    sender: str | None = None
    content: str | None = None
    status: str | None = None
