"""The flow contract, and the routes that manage flows."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field, SerializerFunctionWrapHandler, model_serializer

from rejoinder.schemas.fields import MAX_MESSAGE_CHARACTERS, Name, RequestBody
from rejoinder.schemas.sources import Source

Severity = Literal["error", "warning", "note"]


class StartFlow(RequestBody):
    flow_id: Name
    flow_version: Name | None = None
    user_id: Name
    context: dict[str, Any] | None = None
    initial_data: dict[str, Any] | None = None
    agent_id: Name | None = None
    """Whose documents answer side questions."""


class FlowInput(RequestBody):
    message: str = Field(max_length=MAX_MESSAGE_CHARACTERS)
    message_type: Literal["text", "button", "quick_reply"] | None = None
    metadata: dict[str, Any] | None = None


class ResetFlow(RequestBody):
    clear_data: bool = False


class Prompt(BaseModel):
    """A state's message with its placeholders filled."""

    text: str = ""
    quick_replies: list[str] = Field(default_factory=list)
    buttons: list[dict[str, str]] = Field(default_factory=list)


class StateVisit(BaseModel):
    state: str
    entered_at: datetime
    exited_at: datetime | None = None


class FailedRule(BaseModel):
    field: str = "message"
    error: str
    message: str


class FlowState(BaseModel):
    """A field that does not apply to a response is left out of it."""

    session_id: str
    flow_id: str | None
    """Null for a conversation of another contract in which no flow has run."""
    flow_version: str | None
    current_state: str | None
    previous_state: str | None = None
    state_type: str | None
    message: Prompt
    progress: float
    context: dict[str, Any]
    conversation_data: dict[str, Any]
    actions_executed: list[dict[str, Any]] | None = None
    validation_errors: list[FailedRule] | None = None
    answer: str | None = None
    """What the documents said to a side question, or at an `ai_response` state."""
    sources: list[Source] | None = None
    has_relevant_content: bool | None = None
    state_history: list[StateVisit] | None = None
    flow_completed: bool
    flow_cancelled: bool | None = None
    created_at: datetime
    updated_at: datetime
    reset_at: datetime | None = None
    completed_at: datetime | None = None
    expires_at: datetime | None = None

    @model_serializer(mode="wrap")
    def _without_absent_fields(self, serialize: SerializerFunctionWrapHandler) -> Any:
        fields = type(self).model_fields
        return {
            key: value
            for key, value in serialize(self).items()
            if value is not None or fields[key].is_required()
        }


class Finding(BaseModel):
    file: str
    line: int
    severity: Severity
    """An error keeps the flow from loading. A warning only fails `rejoinder flows check`."""
    message: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.severity}: {self.message}"


class FlowSummary(BaseModel):
    flow_id: str
    version: str
    revision: str
    origin: Literal["folder", "upload"]
    file: str
    triggers: list[str]
    added_at: datetime


class FlowList(BaseModel):
    flows: list[FlowSummary]
    """The latest of each."""
    problems: list[Finding]
    """Why files of this server's flow folder did not load. Only the operator is told."""


class StateNode(BaseModel):
    name: str
    type: str
    message: str
    progress: float


class TransitionEdge(BaseModel):
    source: str
    target: str
    condition: str


class FlowDetail(FlowSummary):
    description: str
    initial_state: str
    states: list[StateNode]
    transitions: list[TransitionEdge]
    mermaid: str
    findings: list[Finding]
    source: str


class StateCounts(BaseModel):
    """Runs by where they are, or where they stopped."""

    state: str
    reached: int = 0
    active: int = 0
    completed: int = 0
    redirected: int = 0
    cancelled: int = 0
    expired: int = 0


class FlowStats(BaseModel):
    flow_id: str
    runs: int
    states: list[StateCounts]


class LoggedEvent(BaseModel):
    id: str
    event_type: str
    data: Any
    flow_id: str
    state: str
    session_id: str
    user_id: str
    created_at: datetime


class EventList(BaseModel):
    events: list[LoggedEvent]
    """Newest first."""
    total: int
