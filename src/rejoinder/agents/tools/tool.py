from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any, Protocol

from rejoinder.agents.definitions.model import ToolConfig
from rejoinder.agents.turns import TurnContext
from rejoinder.platform.errors import InvalidInputError
from rejoinder.platform.json_limits import check_json
from rejoinder.platform.templates import as_text, render

MAX_ARGUMENT_CHARACTERS = 10_000
_MAX_ARGUMENT_DEPTH = 10


class ToolHost(Protocol):
    """The answer in progress, as a tool sees it."""

    turn: TurnContext

    async def search(self, query: str) -> list[dict[str, Any]]: ...

    async def flows(self) -> dict[str, list[str]]:
        """Those that the agent may start, with their triggers."""

    def hand_to_flow(self, name: str) -> None: ...


@dataclass(frozen=True)
class ToolUse:
    host: ToolHost
    config: ToolConfig
    arguments: dict[str, Any]
    key: str
    """The same whenever one confirmed call is run again, so that its receiver can tell."""


@dataclass(frozen=True)
class Tool:
    name: str
    description: str
    parameters: dict[str, Any]
    """A JSON Schema."""
    run: Callable[[ToolUse], Awaitable[Any]]
    config: ToolConfig
    acts: bool = True
    """Whether it may change something. Such a call runs once in a turn, however often the model asks."""

    @property
    def definition(self) -> dict[str, Any]:
        function = {"name": self.name, "description": self.description, "parameters": self.parameters}
        return {"type": "function", "function": function}

    def fault_in(self, arguments: Any) -> str | None:
        from jsonschema import Draft202012Validator
        from jsonschema.exceptions import best_match
        from referencing import Registry

        if not isinstance(arguments, dict):
            return "The arguments are not a JSON object."
        if len(as_text(arguments)) > MAX_ARGUMENT_CHARACTERS:
            return f"The arguments are longer than {MAX_ARGUMENT_CHARACTERS:,} characters."
        try:
            check_json(arguments, _MAX_ARGUMENT_DEPTH)
        except InvalidInputError as error:
            return error.message
        try:
            # With a registry of its own, a `$ref` in a server's schema is never fetched.
            fault = best_match(
                Draft202012Validator(self.parameters, registry=Registry()).iter_errors(arguments)
            )
        except Exception:
            return "This tool's schema is not valid, so it cannot be used."
        return fault and f"{fault.json_path}: {fault.message[:300]}"

    def question(self, arguments: dict[str, Any]) -> str:
        """Written here and not by the model, so that the user agrees to what will really run."""
        if isinstance(self.config.confirm, str):
            return render(self.config.confirm, arguments)
        given = ", ".join(f"{name}: {as_text(value)}" for name, value in arguments.items())
        return f"Shall I run {self.name.replace('_', ' ')}{f' ({given})' if given else ''}?"


def object_of(properties: dict[str, Any], required: list[str] | None = None) -> dict[str, Any]:
    return {
        "type": "object",
        "properties": properties,
        "required": list(properties) if required is None else required,
        "additionalProperties": False,
    }
