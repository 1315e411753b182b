"""What one turn of a flow yields. Nothing in it has been written anywhere yet."""

from dataclasses import dataclass, field
from typing import Any, Literal

from rejoinder.flows.runtime.run import Run
from rejoinder.platform.errors import RejoinderError
from rejoinder.schemas.flows import Prompt
from rejoinder.schemas.turns import PropertyScope

Kind = Literal[
    "started",
    "answered",
    "invalid",
    "no_transition",
    "side_question",
    "corrected",
    "went_back",
    "restarted",
    "cancelled",
    "failed",
]


class RefusedReplyError(RejoinderError):
    def __init__(self, faults: list[tuple[str, str]]) -> None:
        super().__init__(faults[0][1])
        self.faults = faults


@dataclass(frozen=True)
class Event:
    flow: str
    state: str
    type: str
    data: Any


@dataclass(frozen=True, slots=True)
class ContextWrite:
    namespace: str
    data: dict[str, Any]
    ttl_seconds: int


@dataclass(frozen=True, slots=True)
class DocumentAnswer:
    text: str
    supported: bool
    """False when the text only says that the documents do not say."""
    detail: Any = None
    """The host's own record of the answer, with its sources."""


@dataclass
class Outcome:
    run: Run
    kind: Kind = "answered"
    previous_state: str | None = None
    said: list[str] = field(default_factory=list)
    """What comes before the prompt: answers and acknowledgements."""
    prompt: Prompt = field(default_factory=Prompt)
    faults: list[tuple[str, str]] = field(default_factory=list)
    failure: str | None = None
    answers: list[DocumentAnswer] = field(default_factory=list)
    actions: list[dict[str, Any]] = field(default_factory=list)
    calls: dict[str, Any] = field(default_factory=dict)
    """What each outside call returned. No failure or undo takes one back."""
    events: list[Event] = field(default_factory=list)
    properties: list[tuple[str, Any, PropertyScope]] = field(default_factory=list)
    context: list[ContextWrite] = field(default_factory=list)
    path: list[tuple[str, float]] = field(default_factory=list)
    """The states whose nodes ran, with the seconds that each took."""

    @property
    def paragraphs(self) -> list[str]:
        """The reply for a chat, which has no other place to show what went wrong."""
        trouble = list(dict.fromkeys(message for _, message in self.faults))
        if self.kind == "no_transition":
            trouble = ["Sorry, I did not understand that."]
        elif self.kind == "failed":
            trouble = ["Sorry, that did not go through. Please try again."]
        return [text for text in dict.fromkeys([*self.said, *trouble, self.prompt.text]) if text]
