import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, PlainValidator, StringConstraints

from rejoinder.flows.actions.base import ACTIONS, Action
from rejoinder.flows.actions.built_in import LogEvent, Redirect, SetContext, SetField, Validate
from rejoinder.flows.actions.call_api import CallApi
from rejoinder.flows.conditions import Condition
from rejoinder.flows.file.parts import FilePart, Name
from rejoinder.flows.file.rules import Rules
from rejoinder.platform.errors import SetupError

MAX_STATES = 500
_VERSION = re.compile(r"v?[0-9]{1,9}(\.[0-9]{1,9}){0,3}(-[0-9A-Za-z.-]{1,40})?(\+[0-9A-Za-z.-]{1,40})?")

StateType = Literal["question", "confirmation", "data_collection", "ai_response", "end"]


class RegisteredAction(Action):
    """An action that a Python package registered."""

    model_config = ConfigDict(extra="allow")

    type: str = Field(
        json_schema_extra={
            "not": {"enum": ["set_field", "set_context", "validate", "log_event", "redirect", "call_api"]}
        }
    )


def _action(given: Any) -> Action:
    kind = given.get("type") if isinstance(given, dict) else None
    if not isinstance(kind, str) or kind not in ACTIONS:
        problem = f"unknown action type '{kind}'" if kind else "an action needs a type"
        raise ValueError(f"{problem}; use one of {', '.join(ACTIONS.names())}")
    try:
        return ACTIONS[kind].model_validate(given)
    except SetupError as error:
        raise ValueError(error.message) from None


_Known = SetField | SetContext | Validate | LogEvent | Redirect | CallApi | RegisteredAction
Actions = tuple[Annotated[Action, PlainValidator(_action, json_schema_input_type=_Known)], ...]


class Button(FilePart):
    label: str
    value: str | None = None
    """What is stored. The label, if not given."""
    action: str | None = None
    """Passed on to the client."""


class Message(FilePart):
    text: str = ""
    quick_replies: tuple[str, ...] = Field((), max_length=100)
    buttons: tuple[Button, ...] = Field((), max_length=100)
    template: str = ""
    """Used where there is no `text`."""
    variables: dict[str, Any] = Field(default_factory=dict)
    """More names for this message's placeholders."""


def _message(given: Any) -> Any:
    return {"text": str(given)} if isinstance(given, str | int | float) else given


class Transition(FilePart):
    source: Name | None = Field(None, alias="from")
    """Not needed inside a state."""
    to: Name
    condition: Condition = Condition(type="always")
    actions: Actions = ()
    priority: float = 0
    """Lower wins, then the order in the file."""

    @property
    def unconditional(self) -> bool:
        return self.condition.type == "always" and not (self.condition.parts or self.condition.logic == "not")


class StateMetadata(FilePart):
    model_config = ConfigDict(extra="allow")

    progress: float | None = Field(None, ge=0, le=1)
    skip_conditions: tuple[Condition, ...] = ()
    """The state is passed over when all of these hold."""


class PromptConfig(FilePart):
    model_config = ConfigDict(extra="allow")

    question: str = "{{user_response}}"
    """What an `ai_response` state answers."""
    instructions: str = ""
    """For the chat model, where there is one. Placeholders are not filled, so users cannot add to it."""


class State(FilePart):
    type: StateType
    message: Annotated[Message, BeforeValidator(_message, json_schema_input_type=str | Message)] = Message()
    validation: Rules | None = None
    actions: Actions = ()
    """Run on entry. `user_response` is still the reply to the state before."""
    transitions: tuple[Transition, ...] = ()
    metadata: StateMetadata = StateMetadata()
    prompt_config: PromptConfig = PromptConfig()
    save_as: Name | None = None
    """The field that stores the reply."""
    next: Name | None = None
    """Where to go when no transition matches."""
    digressions: bool | None = None
    """`false` takes every reply as the answer, even a question."""


def _version(version: str) -> str:
    if not _VERSION.fullmatch(version):
        raise ValueError("write a version such as 1.0.0")
    return version


class Definition(FilePart):
    name: Annotated[Name, StringConstraints(pattern=r"^[^/\x00-\x1f]+$")]
    """The API's `flow_id`."""
    version: Annotated[str, AfterValidator(_version)]
    """Such as 1.0.0. The highest is the latest."""
    description: str = ""
    metadata: dict[str, Any] = Field(default_factory=dict)
    triggers: tuple[Annotated[str, StringConstraints(min_length=1, max_length=300)], ...] = Field(
        (), max_length=50
    )
    """Examples of messages that start this flow from free chat."""
    digressions: bool = True
    initial_state: Name
    states: dict[Name, State] = Field(min_length=1, max_length=MAX_STATES)
    transitions: tuple[Transition, ...] = ()


class FlowFile(FilePart):
    """A Rejoinder flow."""

    flow: Definition


def json_schema() -> dict[str, Any]:
    """For editors, whose YAML readers take `version: 1.0` and `value: 1` for numbers."""
    schema = FlowFile.model_json_schema()
    parts = schema["$defs"]
    scalar = ["string", "number", "boolean"]
    parts["Definition"]["properties"]["version"]["type"] = ["string", "number"]
    parts["Message"]["properties"]["quick_replies"]["items"]["type"] = scalar
    parts["Button"]["properties"]["label"]["type"] = scalar
    parts["Button"]["properties"]["value"]["anyOf"][0]["type"] = scalar
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
