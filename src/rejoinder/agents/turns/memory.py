from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from rejoinder.agents.turns.state import State
from rejoinder.platform.json_limits import check_size
from rejoinder.schemas.turns import Change, Property, PropertyScope

Context = dict[str, dict[str, Any]]


def visible_properties(state: State, long_term: Mapping[str, Any]) -> dict[str, Property]:
    """Of two properties with one name, the shorter-lived one shows."""
    remembered = {
        name: Property(name=name, value=value, scope="longTerm") for name, value in long_term.items()
    }
    return remembered | {
        name: Property(name=name, **held) for name, held in state.get("properties", {}).items()
    }


class TurnMemory:
    """A turn's view of properties and context. Its writes commit with the turn, or not at all."""

    def __init__(
        self,
        state: State,
        long_term: Mapping[str, Any],
        load_context: Callable[[], Awaitable[Context]],
        max_bytes: int,
    ) -> None:
        held = state.get("properties", {})
        self._lasting = {name: entry["value"] for name, entry in held.items() if entry["scope"] != "step"}
        self._lasting |= {name: entry["hides"] for name, entry in held.items() if "hides" in entry}
        self._step: dict[str, Any] = {}
        self._long_term = dict(long_term)
        self._load_context = load_context
        self._context: Context | None = None
        self._max_bytes = max_bytes
        self.long_term_writes: dict[str, Any] = {}
        self.context_writes: list[tuple[str, dict[str, Any], float]] = []
        self.changes: list[Change] = []

    @property
    def values(self) -> dict[str, Any]:
        return self._long_term | self._lasting | self._step

    @property
    def long_term(self) -> Mapping[str, Any]:
        return self._long_term

    def set_property(self, name: str, value: Any, scope: PropertyScope = "conversation") -> None:
        values = self.values
        check_size(
            values | {name: value}, self._max_bytes, "The properties", "REJOINDER_MAX_PROPERTIES_BYTES"
        )
        self.changes.append(Change(kind="property", name=name, before=values.get(name), after=value))
        if scope == "step":
            self._step[name] = value
            return
        self._step.pop(name, None)
        if scope == "conversation":
            self._lasting[name] = value
        else:
            self._lasting.pop(name, None)
            self._long_term[name] = self.long_term_writes[name] = value

    def checkpointed(self) -> dict[str, dict[str, Any]]:
        """The properties for the graph's state. One of `step` scope carries the value that it hides."""
        held = {name: {"value": value, "scope": "conversation"} for name, value in self._lasting.items()}
        for name, value in self._step.items():
            hides = {"hides": self._lasting[name]} if name in self._lasting else {}
            held[name] = {"value": value, "scope": "step"} | hides
        return held

    async def context(self) -> Context:
        """The session's live documents by namespace, with this turn's writes."""
        if self._context is None:
            self._context = await self._load_context()
        return self._context

    async def write_context(self, namespace: str, values: Mapping[str, Any], ttl_seconds: float) -> None:
        document = (await self.context()).setdefault(namespace, {})
        self.changes += [
            Change(kind="context", name=f"{namespace}.{key}", before=document.get(key), after=value)
            for key, value in values.items()
        ]
        document.update(values)
        self.context_writes.append((namespace, dict(values), ttl_seconds))
