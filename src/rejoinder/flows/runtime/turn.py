"""The working copy of a run during one turn, and the surroundings that it needs."""

import asyncio
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

from rejoinder.flows.actions.base import ActionError
from rejoinder.flows.file.flow import Flow
from rejoinder.flows.file.model import State
from rejoinder.flows.file.rules import Rules
from rejoinder.flows.runtime.outcome import ContextWrite, DocumentAnswer, Outcome
from rejoinder.flows.runtime.run import Answer, Run
from rejoinder.flows.validation import Reading, read_reply
from rejoinder.platform.outbound import Outbound
from rejoinder.platform.settings import Settings
from rejoinder.schemas.turns import PropertyScope

MAX_DATA_DEPTH = 40


class Host(Protocol):
    """The conversation that a flow runs in. It is only read: writes come back in the `Outcome`."""

    @property
    def conversation_id(self) -> str: ...

    @property
    def user_id(self) -> str: ...

    @property
    def properties(self) -> Mapping[str, Any]: ...

    async def context(self, namespaces: list[str]) -> dict[str, dict[str, Any]]: ...

    async def answer(self, question: str, instructions: str = "") -> DocumentAnswer: ...

    async def find_flow(self, name: str) -> Flow:
        """The newest flow of that name."""

    async def load_flow(self, revision: str) -> Flow: ...


@dataclass(frozen=True, slots=True)
class Step:
    """The node to run next, and what it is to do there."""

    state: str
    move: Literal["hear", "take", "enter", "ask"]


@dataclass(eq=False)
class FlowTurn:
    """Actions use `values`, `set_field`, `outbound` and `idempotency_key`."""

    flow: Flow
    outcome: Outcome
    host: Host
    settings: Settings
    outbound: Outbound
    text: str = ""
    clicked: bool = False
    taken: Any = None
    """The value that a `take` step accepts as the answer."""
    answered: str | None = None
    recording: Answer | None = None
    data_before: dict[str, Any] = field(default_factory=dict)
    after_skip: bool = False
    """The state before was passed over, so there is no reply of its own to store."""
    redirect: Flow | None = None
    _context: dict[str, dict[str, Any]] = field(default_factory=dict)
    _passing: dict[str, Any] = field(default_factory=dict)

    @property
    def run(self) -> Run:
        return self.outcome.run

    @property
    def state(self) -> State:
        return self.flow.states[self.run.state]

    @property
    def locale(self) -> str:
        named = self.run.context.get("locale") or self.host.properties.get("locale")
        return named[:40] if isinstance(named, str) else self.settings.flow_locale

    @property
    def values(self) -> dict[str, Any]:
        """Everything that a template or a condition can name."""
        run = self.run
        given = {
            "user_id": self.host.user_id,
            "current_state": run.state,
            "flow_name": run.flow,
            "random_number": 100_000 + int(self.idempotency_key("random_number"), 16) % 900_000,
            "conversation_data": run.data,
            "context": run.context | self._context,
            "properties": {
                **self.host.properties,
                **{name: value for name, value, _ in self.outcome.properties},
            },
        }
        reply = {"user_response": run.reply}
        own = {name: run.data[name] for name in self.flow.fields & given.keys() & run.data.keys()}
        return run.data | given | own | self._passing | reply | {"previous_state": reply}

    def idempotency_key(self, content: Any) -> str:
        """The same when the user sends the same reply again, after a failure or an undo."""
        seed = [self.host.conversation_id, self.run.id, self.run.moves, content]
        return hashlib.sha256(json.dumps(seed, default=str).encode()).hexdigest()[:32]

    def set_field(self, name: str, value: Any, scope: PropertyScope | None = None) -> None:
        """`address.city` sets a key inside `address`."""
        if scope == "step":
            self._passing = self.within_limit(_with(self._passing, name.split("."), value))
        else:
            self.run.data = self.within_limit(_with(self.run.data, name.split("."), value))
        if scope:
            self.outcome.properties.append((name, value, scope))

    def set_context(self, write: ContextWrite) -> None:
        self._context[write.namespace] = self.within_limit(
            self._context.get(write.namespace, {}) | write.data
        )
        self.outcome.context.append(write)

    async def load_context(self) -> None:
        if self.flow.namespaces:
            stored = await self.host.context(self.flow.namespaces)
            self._context |= {name: data | self._context.get(name, {}) for name, data in stored.items()}

    async def read(self, given: Any, rules: Rules) -> Reading:
        arguments = (given, rules, self.locale, self.values)
        if rules.is_free_text and not (rules.pattern or rules.custom_validator or rules.items):
            return read_reply(*arguments)
        return await asyncio.to_thread(read_reply, *arguments)

    def within_limit(self, value: Any) -> Any:
        """The value as it will come back from a checkpoint."""
        limit = self.settings.flow_max_data_bytes
        if _depth_exceeds(value, MAX_DATA_DEPTH):
            raise ActionError(f"The flow's data would be nested more than {MAX_DATA_DEPTH} deep.")
        encoded = json.dumps(value, ensure_ascii=False, allow_nan=False)
        if len(encoded.encode()) > limit:
            raise ActionError(f"The flow's data would pass {limit:,} bytes (REJOINDER_FLOW_MAX_DATA_BYTES).")
        return json.loads(encoded)


def _with(data: Any, path: list[str], value: Any) -> dict[str, Any]:
    holder = data if isinstance(data, dict) else {}
    return holder | {path[0]: _with(holder.get(path[0]), path[1:], value) if path[1:] else value}


def _depth_exceeds(value: Any, room: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    items = value.values() if isinstance(value, dict) else value
    return room == 0 or any(_depth_exceeds(item, room - 1) for item in items)
