from typing import TYPE_CHECKING, Any, Literal

from rejoinder.flows.conditions import REPLY_NAMES, roots
from rejoinder.flows.file.parts import FilePart
from rejoinder.platform.errors import RejoinderError
from rejoinder.platform.plugins import Registry
from rejoinder.platform.templates import placeholders

if TYPE_CHECKING:
    from rejoinder.flows.runtime.turn import FlowTurn

TRIES = 3


class ActionError(RejoinderError):
    """An action could not do its work. `on_error` decides what follows."""


class Action(FilePart):
    """A subclass's fields are its keys in the file."""

    type: str
    on_error: Literal["fail", "continue", "retry"] = "fail"
    """`fail` leaves the conversation where it was; `retry` tries three times first."""

    async def run(self, turn: "FlowTurn") -> dict[str, Any]:
        """Do the work, and return what to report in `actions_executed`."""
        raise NotImplementedError

    def names(self) -> set[str]:
        """The template names that it reads."""
        return set(placeholders(list(vars(self).values())))

    @property
    def reads_reply(self) -> bool:
        return bool(roots(self.names()) & REPLY_NAMES)

    @property
    def stores(self) -> str | None:
        """The field that it sets."""
        return None

    @property
    def repeatable(self) -> bool:
        """Whether it may run again when the user corrects a value that it read."""
        return False

    @property
    def tries(self) -> int:
        """How often `run` is called before its failure counts."""
        return TRIES if self.on_error == "retry" else 1


ACTIONS: Registry[type[Action]] = Registry(
    "rejoinder.flow_actions",
    {
        "set_field": "rejoinder.flows.actions.built_in:SetField",
        "set_context": "rejoinder.flows.actions.built_in:SetContext",
        "validate": "rejoinder.flows.actions.built_in:Validate",
        "log_event": "rejoinder.flows.actions.built_in:LogEvent",
        "redirect": "rejoinder.flows.actions.built_in:Redirect",
        "call_api": "rejoinder.flows.actions.call_api:CallApi",
    },
)
