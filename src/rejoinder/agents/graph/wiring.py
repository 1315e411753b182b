from langgraph.graph import START, StateGraph

from rejoinder.agents.flows import FlowNode
from rejoinder.agents.graph.checkpoints import TurnCheckpointer
from rejoinder.agents.graph.nodes import Recorder, Router, chat_back, greet
from rejoinder.agents.graph.tracing import Node, traced
from rejoinder.agents.guards import Guards
from rejoinder.agents.responding import Responder
from rejoinder.agents.turns import State, TurnContext
from rejoinder.platform.ids import new_id


class ConversationGraph:
    def __init__(self, guards: Guards, flows: FlowNode, responder: Responder) -> None:
        recorder = Recorder(guards, responder)
        nodes: dict[str, tuple[Node, tuple[str, ...]]] = {
            "guard_input": (guards.screen_input, ("route", "record")),
            "route": (Router(flows).route, ("recall", "confirm", "flow", "greet", "small_talk", "retrieve")),
            "recall": (recorder.recall, ("route",)),
            "confirm": (responder.confirm, ("guard_output", "flow")),
            "flow": (flows.run, ("guard_output", "route")),
            "greet": (greet, ("guard_output",)),
            "small_talk": (chat_back, ("guard_output",)),
            "retrieve": (responder.retrieve, ("extract", "write")),
            "write": (responder.write, ("guard_output", "flow")),
            "extract": (responder.extract, ("guard_output",)),
            "guard_output": (guards.screen_output, ("record",)),
            "record": (recorder.record, ()),
        }
        builder = StateGraph(State, context_schema=TurnContext)
        for name, (node, destinations) in nodes.items():
            builder.add_node(name, traced(name, node), destinations=destinations)
        builder.add_edge(START, "guard_input")
        self._checkpointer = TurnCheckpointer()
        self._graph = builder.compile(checkpointer=self._checkpointer)

    async def run(self, turn: TurnContext, head: bytes | None) -> bytes | None:
        """Take a turn from the checkpoint `head`, and return the checkpoint that follows it."""
        thread_id = new_id()
        with self._checkpointer.thread(thread_id, head) as thread:
            await self._graph.ainvoke(
                State(turn=turn.number),
                {"configurable": {"thread_id": thread_id}},
                context=turn,
                durability="exit",
            )
            return thread.checkpoint
