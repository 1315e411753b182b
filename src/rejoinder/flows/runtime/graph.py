"""One LangGraph subgraph for each revision of a flow, with a node for each state."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from typing import TYPE_CHECKING, Any, TypedDict
from urllib.parse import quote
from weakref import WeakKeyDictionary

from rejoinder.flows.actions.base import ActionError
from rejoinder.flows.file.flow import Flow
from rejoinder.flows.runtime import moving
from rejoinder.flows.runtime.hearing import hear
from rejoinder.flows.runtime.turn import FlowTurn, Step

if TYPE_CHECKING:
    from langgraph.graph.state import CompiledStateGraph

    Subgraph = CompiledStateGraph["GraphState", None, "GraphState", "GraphState"]

MAX_STEPS = 100
MAX_ANSWERS_IN_A_TURN = 5


class GraphState(TypedDict):
    """Never checkpointed: the agent's graph keeps the finished `Run`."""

    turn: FlowTurn
    step: Step


_compiled: WeakKeyDictionary[Flow, "Subgraph"] = WeakKeyDictionary()


async def run_graph(turn: FlowTurn, step: Step) -> None:
    if (graph := _compiled.get(turn.flow)) is None:
        graph = _compiled[turn.flow] = await asyncio.to_thread(compile_flow, turn.flow)
    await turn.load_context()
    await graph.ainvoke({"turn": turn, "step": step}, {"recursion_limit": MAX_STEPS + 5})


def compile_flow(flow: Flow) -> "Subgraph":
    # Imported here so that checking a file does not wait for it.
    from langgraph.graph import END, START, StateGraph

    builder = StateGraph(GraphState)
    for name, transitions in flow.exits.items():
        targets = {node_name(transition.to) for transition in transitions}
        node: Any = _node(name)
        builder.add_node(node_name(name), node, destinations=(*sorted(targets), END))
    builder.add_conditional_edges(START, _first_node, list(map(node_name, flow.states)))
    return builder.compile(checkpointer=False, name=flow.name)


def node_name(state: str) -> str:
    """LangGraph keeps some names and signs for itself."""
    return f"state.{quote(state, safe='')}"


async def _first_node(state: GraphState) -> str:
    return node_name(state["step"].state)


def _node(name: str) -> Callable[[GraphState], Awaitable[Any]]:
    from langgraph.types import Command

    async def node(state: GraphState) -> Command[str] | None:
        turn, began = state["turn"], time.perf_counter()
        if len(turn.outcome.path) >= MAX_STEPS or len(turn.outcome.answers) > MAX_ANSWERS_IN_A_TURN:
            raise ActionError(
                f"The flow '{turn.flow.name}' loops through '{name}' without waiting for the user."
            )
        try:
            step = await _work(turn, state["step"])
        finally:
            turn.outcome.path.append((name, time.perf_counter() - began))
        if step is None or turn.redirect:
            return None
        return Command(goto=node_name(step.state), update={"step": step})

    return node


async def _work(turn: FlowTurn, step: Step) -> Step | None:
    match step.move:
        case "hear":
            return await hear(turn)
        case "take":
            return await moving.take(turn)
        case "enter":
            return await moving.enter(turn, step.state)
    moving.ask(turn, step.state)
    return None
