from typing import Any

from pydantic import BaseModel, Field

from rejoinder.schemas.fields import CamelCase, MessageText, Name, RequestBody, WholeNumber
from rejoinder.schemas.sources import Source
from rejoinder.schemas.turns import ConversationState, Property, Trace


class AgentInfo(CamelCase):
    id: str
    name: str
    version: int
    environments: list[str]
    greeting: str
    knowledge_bases: list[str] | None
    flows: list[str] | None


class AgentList(BaseModel):
    agents: list[AgentInfo]


class AgentMessage(RequestBody):
    input: MessageText
    context: dict[Name, Any] | None = None


class ForkRequest(RequestBody):
    turn: WholeNumber | None = Field(
        None, ge=0, lt=2**31, description="The last turn to keep; the latest if absent."
    )


class Started(CamelCase):
    conversation_id: str


class QuickReply(BaseModel):
    value: str
    expressions: str
    default: bool = False


class Output(CamelCase):
    input: str
    expressions: list[str]
    intents: list[str]
    actions: list[str]
    http_calls: dict[str, Any]
    properties: dict[str, Any]
    output: list[str]
    quick_replies: list[QuickReply]
    sources: list[Source]
    trace: Trace | None = Field(None, exclude_if=lambda trace: trace is None)


class StepEntry(BaseModel):
    key: str
    value: Any


class Step(CamelCase):
    conversation_step: list[StepEntry]
    timestamp: int
    turn: int


class ConversationMemory(CamelCase):
    conversation_id: str
    agent_id: str
    agent_version: int
    user_id: str
    environment: str
    conversation_state: ConversationState
    redo_cache_size: int
    redo_count: int
    undo_available: bool
    redo_available: bool
    conversation_outputs: list[Output]
    conversation_properties: dict[str, Property]
    conversation_steps: list[Step]
