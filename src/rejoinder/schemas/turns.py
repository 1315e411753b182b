"""What a turn leaves behind. Turns are stored in these shapes, so a new field needs a default."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from rejoinder.schemas.fields import RequestBody
from rejoinder.schemas.sources import Source

PropertyScope = Literal["step", "conversation", "longTerm"]
Rating = Literal["up", "down"]
ConversationState = Literal["READY", "IN_PROGRESS", "ENDED", "EXECUTION_INTERRUPTED", "ERROR"]


class Property(BaseModel):
    name: str
    value: Any
    scope: PropertyScope


class Button(BaseModel):
    label: str
    value: str
    action: str | None = None


class Reply(BaseModel):
    text: str = ""
    sources: list[Source] = []
    found: bool | None = None
    """Whether the documents answered; `None` when they were not asked."""
    score: float | None = None
    """What was compared with the refusal threshold."""
    quick_replies: list[str] = []
    buttons: list[Button] = []
    intent: str = ""
    """The router's decision."""
    actions: list[str] = []
    http_calls: dict[str, Any] = {}
    """What outside calls returned, by name. Undo does not reverse them."""
    flow: dict[str, Any] | None = None
    """Where the flow stands after this turn; at least `flow_id`, `current_state` and `progress`."""
    written_by: Literal["documents", "model", "fallback"] | None = None
    """`fallback` is an answer quoted from the documents because the model failed or was unsupported."""


class NodeVisit(BaseModel):
    name: str
    milliseconds: float = 0
    depth: int = 0
    """How many nodes enclose it: a subgraph's nodes run inside the node that called it."""


class Change(BaseModel):
    kind: Literal["property", "context", "flow_data"]
    name: str
    before: Any = None
    after: Any = None


class Trace(BaseModel):
    nodes: list[NodeVisit] = []
    retrieval: dict[str, Any] | None = None
    """The query, the refusal threshold, and the candidate passages with their scores."""
    model: dict[str, Any] | None = None
    """The prompt, each attempt, and tool calls."""
    verdicts: list[dict[str, Any]] = []
    """The citation check's finding for each sentence."""
    changes: list[Change] = []
    notes: list[str] = []


class Turn(BaseModel):
    id: str
    number: int
    """From 1. Number 0 is the opening, which has no message and cannot be undone."""
    message: str | None
    reply: Reply
    properties: dict[str, Any] = {}
    asked_at: datetime
    answered_at: datetime
    rating: Rating | None = None
    comment: str | None = None
    trace: Trace | None = None


class TurnList(BaseModel):
    turns: list[Turn]
    total: int


class Feedback(RequestBody):
    turn: int = Field(ge=0, lt=2**31)
    rating: Rating | None
    comment: str | None = Field(None, max_length=2000)
