from collections.abc import Awaitable, Callable
from typing import Any

from langgraph.runtime import Runtime
from langgraph.types import Command

from rejoinder.agents.turns import State, TurnContext

Step = Command[str]
"""Where to go next, and what changes in the state."""
Node = Callable[[State, TurnContext], Awaitable[Step]]


def traced(name: str, node: Node) -> Callable[..., Awaitable[Any]]:
    async def run(state: State, runtime: Runtime[TurnContext]) -> Any:
        with runtime.context.visit(name):
            return await node(state, runtime.context)

    return run
