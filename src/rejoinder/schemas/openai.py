"""The part of OpenAI's Chat Completions that an agent can honour."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from rejoinder.schemas.fields import Name, RequestBody, SessionId, WholeNumber
from rejoinder.schemas.sources import Source

MAX_MESSAGES = 2000


class ContentPart(RequestBody):
    type: str
    text: str = ""


class Message(RequestBody):
    role: Literal["system", "developer", "user", "assistant", "tool", "function"]
    content: str | list[ContentPart] | None = None

    @property
    def text(self) -> str:
        if isinstance(self.content, list):
            return "\n".join(part.text for part in self.content if part.type == "text")
        return self.content or ""


class StreamOptions(RequestBody):
    include_usage: bool | None = None


class CompletionRequest(RequestBody):
    model: Name = Field(description="An agent's id.")
    messages: Annotated[list[Message], Field(min_length=1, max_length=MAX_MESSAGES)]
    stream: bool | None = None
    stream_options: StreamOptions | None = None
    temperature: float | None = Field(None, ge=0, le=2)
    max_tokens: WholeNumber | None = Field(None, ge=1)
    max_completion_tokens: WholeNumber | None = Field(None, ge=1)
    n: Literal[1] | None = None
    user: Name | None = None
    session_id: SessionId | None = Field(None, description="Continue this session, whatever the history.")
    require_sources: bool = True


class Usage(BaseModel):
    prompt_tokens: int
    completion_tokens: int
    total_tokens: int


class AssistantMessage(BaseModel):
    role: Literal["assistant"] = "assistant"
    content: str


class Choice(BaseModel):
    index: int = 0
    message: AssistantMessage
    finish_reason: Literal["stop", "length", "content_filter"]


class Grounding(BaseModel):
    """What Rejoinder adds to a completion, and to a stream's last choice."""

    session_id: str
    sources: list[Source]
    has_relevant_content: bool
    written_by: str | None


class Completion(Grounding):
    id: str
    object: Literal["chat.completion"] = "chat.completion"
    created: int
    model: str
    choices: list[Choice]
    usage: Usage


class Model(BaseModel):
    id: str
    object: Literal["model"] = "model"
    created: int = 0
    owned_by: str = "rejoinder"
    name: str


class ModelList(BaseModel):
    object: Literal["list"] = "list"
    data: list[Model]
