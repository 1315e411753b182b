from collections.abc import Awaitable, Callable
from typing import Any

from langgraph.runtime import Runtime
from langgraph.types import Command

from rejoinder.agents.turns import State, TurnContext
from rejoinder.platform.telemetry import metrics, span

Step = Command[str]
"""Where to go next, and what changes in the state."""
Node = Callable[[State, TurnContext], Awaitable[Step]]
_OUTCOMES = {True: "answered", False: "refused", None: "other"}


def traced(name: str, node: Node) -> Callable[..., Awaitable[Any]]:
    async def run(state: State, runtime: Runtime[TurnContext]) -> Any:
        turn = runtime.context
        with turn.visit(name), metrics.node_seconds.labels(name).time(), span(name):
            step = await node(state, turn)
        if not step.goto:
            metrics.turns.labels(turn.input.contract, _OUTCOMES[turn.reply.found]).inc()
        return step

    return run
