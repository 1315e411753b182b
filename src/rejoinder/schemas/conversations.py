from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from rejoinder.schemas.fields import MAX_MESSAGE_CHARACTERS, MessageText, Name, RequestBody
from rejoinder.schemas.sources import Source
from rejoinder.schemas.turns import Button, Rating

Status = Literal["active", "archived"]


class StartRequest(RequestBody):
    bot_id: Name | None = Field(None, description="`default` if absent.")
    initial_message: str | None = Field(None, max_length=MAX_MESSAGE_CHARACTERS)
    user_id: Name | None = None


class InlineFile(RequestBody):
    name: Name
    content_base64: str


class SendRequest(RequestBody):
    content: MessageText
    attachments: list[Name | InlineFile] | None = Field(None, max_length=20)
    user_id: Name | None = None


class StatusUpdate(RequestBody):
    status: Status


class Message(BaseModel):
    id: str
    sender: Literal["user", "bot"]
    content: str
    timestamp: datetime
    turn: int
    sources: list[Source] = []
    has_relevant_content: bool = False
    quick_replies: list[str] = []
    buttons: list[Button] = []
    flow: dict[str, Any] | None = None
    written_by: str | None = None
    rating: Rating | None = None


class ConversationStarted(BaseModel):
    conversation_id: str
    session_id: str
    status: Status
    greeting: str
    reply: Message | None


class Delivery(BaseModel):
    message_id: str
    timestamp: datetime
    status: Literal["delivered"] = "delivered"
    reply: Message


class History(BaseModel):
    messages: list[Message]
    has_more: bool


class ConversationSummary(BaseModel):
    id: str
    bot_id: str
    bot_name: str
    last_message: str
    last_activity: datetime
    status: Status


class ConversationList(BaseModel):
    conversations: list[ConversationSummary]
    total: int
