"""A run's whole position and data. The engine checkpoints it, so undo and redo need nothing from here."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from rejoinder.platform import clock
from rejoinder.platform.ids import new_id
from rejoinder.schemas.flows import Prompt, StateVisit

MAX_HISTORY = 100
MAX_ANSWERS = 50

Status = Literal["active", "completed", "cancelled"]


class Answer(BaseModel):
    """An answered question, with what "back" and a correction need to know of it."""

    state: str
    value: Any
    reply_before: Any
    exits: list[tuple[str, int]] = Field(default_factory=list)
    """Each state that was left in that turn, and by which of its transitions."""
    replaced: dict[str, Any] = Field(default_factory=dict)
    added: list[str] = Field(default_factory=list)


class Pending(BaseModel):
    """What the next message, and only that one, may refer to."""

    set_aside: str | None = None
    """A message that was not taken as the answer, though it could have been."""
    options: list[str] = Field(default_factory=list)
    correcting: int | None = None
    """The position in `answers` of the one that is being asked for again."""


class Run(BaseModel):
    id: str = Field(default_factory=new_id)
    flow: str
    version: str
    revision: str
    first_revision: str
    """Where a reset returns to, after redirects."""
    state: str
    state_type: str = "question"
    status: Status = "active"
    progress: float = 0
    prompt: Prompt = Field(default_factory=Prompt)
    data: dict[str, Any] = Field(default_factory=dict)
    initial_data: dict[str, Any] = Field(default_factory=dict)
    context: dict[str, Any] = Field(default_factory=dict)
    reply: Any = None
    pending: Pending | None = None
    moves: int = 0
    """Counts accepted answers and restarts. With the run's id, it seeds idempotency keys."""
    answers: list[Answer] = Field(default_factory=list)
    history: list[StateVisit] = Field(default_factory=list)
    created_at: datetime = Field(default_factory=clock.now)
    updated_at: datetime = Field(default_factory=clock.now)
    completed_at: datetime | None = None

    def visit(self, state: str) -> None:
        self.leave()
        self.state = state
        self.history = [*self.history[1 - MAX_HISTORY :], StateVisit(state=state, entered_at=self.updated_at)]

    def leave(self) -> None:
        if self.history and self.history[-1].exited_at is None:
            self.history[-1].exited_at = self.updated_at

    def rewind(self, position: int) -> Answer:
        """Forget the answer at `position` and all later ones, with the data that they changed."""
        forgotten, self.answers = self.answers[position:], self.answers[:position]
        for answer in reversed(forgotten):
            self.data = {key: value for key, value in self.data.items() if key not in answer.added}
            self.data |= answer.replaced
        self.reply = forgotten[0].reply_before
        return forgotten[0]
