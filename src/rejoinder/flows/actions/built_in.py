"""The actions that stay inside Rejoinder."""

from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import Field, model_validator

from rejoinder.flows.actions.base import Action
from rejoinder.flows.file.parts import Name
from rejoinder.flows.file.rules import Rules
from rejoinder.flows.runtime.outcome import ContextWrite, Event, RefusedReplyError
from rejoinder.platform.templates import look_up, render, render_value
from rejoinder.schemas.turns import PropertyScope

if TYPE_CHECKING:
    from rejoinder.flows.runtime.turn import FlowTurn


class SetField(Action):
    """Store a value in the flow's data."""

    type: Literal["set_field"]
    target: Name
    value: Any = None
    scope: PropertyScope | None = None
    """Also keep it as a property of the conversation, for this long."""

    async def run(self, turn: "FlowTurn") -> dict[str, Any]:
        value = render_value(self.value, turn.values)
        turn.set_field(self.target, value, self.scope)
        return {"target": self.target, "value": value}

    @property
    def stores(self) -> str:
        return self.target

    @property
    def repeatable(self) -> bool:
        return True


class SetContext(Action):
    """Merge into one of the conversation's context namespaces."""

    type: Literal["set_context"]
    target: Name
    """`namespace.key`, or a namespace alone where `value` holds keys and values."""
    value: Any
    ttl_seconds: int = Field(3600, ge=1, le=31_536_000)

    @model_validator(mode="after")
    def _names_a_key(self) -> Self:
        if "." not in self.target.strip(".") and not isinstance(self.value, dict):
            raise ValueError("set_context needs a target of namespace.key, or keys and values as its value")
        return self

    async def run(self, turn: "FlowTurn") -> dict[str, Any]:
        namespace, _, key = self.target.strip(".").partition(".")
        value = render_value(self.value, turn.values)
        turn.set_context(ContextWrite(namespace, {key: value} if key else value, self.ttl_seconds))
        return {"target": self.target, "value": value}

    @property
    def repeatable(self) -> bool:
        return True


class Validate(Action):
    """Check a stored value. If it fails, the question is asked again."""

    type: Literal["validate"]
    target: str = "user_response"
    validation: Rules

    async def run(self, turn: "FlowTurn") -> dict[str, Any]:
        value = look_up(self.target, turn.values)
        if value is None and turn.answered and self.target in turn.flow.answer_fields[turn.answered]:
            # The action that stores the reply comes after this one.
            value = turn.run.reply
        if faults := (await turn.read(value, self.validation)).faults:
            raise RefusedReplyError(faults)
        return {"target": self.target}

    def names(self) -> set[str]:
        return {self.target}

    @property
    def repeatable(self) -> bool:
        return True


class LogEvent(Action):
    """Store an event, which the API lists."""

    type: Literal["log_event"]
    event_type: Name
    data: Any = None

    async def run(self, turn: "FlowTurn") -> dict[str, Any]:
        kind = render(self.event_type, turn.values)[:200]
        data = turn.within_limit(render_value({} if self.data is None else self.data, turn.values))
        turn.outcome.events.append(Event(turn.run.flow, turn.run.state, kind, data))
        return {"event_type": kind, "data": data}


class Redirect(Action):
    """Go on in another flow, with the data collected so far."""

    type: Literal["redirect"]
    target: Name

    async def run(self, turn: "FlowTurn") -> dict[str, Any]:
        turn.redirect = await turn.host.find_flow(render(self.target, turn.values))
        return {"target": turn.redirect.name}
