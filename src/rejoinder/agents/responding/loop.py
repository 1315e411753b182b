"""The model and its tools, as a subgraph that an agent without a model never loads."""

from collections.abc import Awaitable, Callable
from typing import Any, TypedDict

from langgraph.graph import END, START, StateGraph
from langgraph.types import Command

from rejoinder.agents.models import ModelFailedError
from rejoinder.agents.responding.tool_calls import run_requested
from rejoinder.agents.responding.work import Work


class LoopState(TypedDict):
    """Never checkpointed: a turn that fails is not resumed, so no tool call is replayed."""

    work: Work


async def _model(work: Work) -> str:
    try:
        completion = await work.calls.complete(work.prompt(), work.composer)
    except ModelFailedError:
        work.failed = True
        return END
    await work.composer.end_of_completion(was_cut=completion.was_cut, calls_tools=bool(completion.calls))
    work.requested = completion.calls
    if completion.calls and work.rounds >= work.settings.model_tool_rounds:
        work.turn.trace.notes.append("The model kept calling tools (REJOINDER_MODEL_TOOL_ROUNDS).")
        work.failed = True
        return END
    return "tools" if completion.calls else END


async def _tools(work: Work) -> str:
    work.rounds += 1
    if not await run_requested(work):
        work.invalid_rounds += 1
        work.failed = work.invalid_rounds >= work.settings.model_attempts
    return END if work.failed or work.pending or work.flow else "model"


def _node(name: str, step: Callable[[Work], Awaitable[str]]) -> Any:
    async def run(state: LoopState) -> Command[str]:
        with state["work"].turn.visit(name):
            return Command(goto=await step(state["work"]))

    return run


class ToolLoop:
    def __init__(self) -> None:
        builder = StateGraph(LoopState)
        builder.add_node("model", _node("model", _model), destinations=("tools", END))
        builder.add_node("tools", _node("tools", _tools), destinations=("model", END))
        builder.add_edge(START, "model")
        self._graph = builder.compile(checkpointer=False, name="model_and_tools")

    async def run(self, work: Work) -> None:
        await self._graph.ainvoke(
            {"work": work}, {"recursion_limit": 2 * work.settings.model_tool_rounds + 5}
        )
