"""The nodes that belong to no feature: routing, greeting, small talk and recording."""

from langgraph.types import Command

from rejoinder.agents.answering import small_talk
from rejoinder.agents.flows import FlowNode
from rejoinder.agents.graph.tracing import Step
from rejoinder.agents.turns import State, TurnContext
from rejoinder.platform.templates import render

WINDOW_EXCHANGES = 6
WINDOW_CHARACTERS = 1000


class Router:
    def __init__(self, flows: FlowNode) -> None:
        self._flows = flows

    async def route(self, state: State, turn: TurnContext) -> Step:
        if await self._flows.wants(state, turn):
            turn.reply.intent = turn.reply.intent or "flow"
            return Command(goto="flow")
        if turn.is_opening:
            turn.reply.intent = "opening"
            return Command(goto="greet")
        if small_talk(turn.message):
            return Command(goto="small_talk")
        turn.reply.intent = "question"
        return Command(goto="retrieve")


async def greet(state: State, turn: TurnContext) -> Step:
    values = {
        "properties": turn.memory.values,
        "context": await turn.memory.context(),
        "user_id": turn.conversation.user_id,
    }
    turn.reply.text = render(turn.agent.greeting, turn.memory.values | values)
    turn.reply.actions.append("greet")
    return Command(goto="guard_output")


async def chat_back(state: State, turn: TurnContext) -> Step:
    turn.reply.intent, turn.reply.text = small_talk(turn.message) or ("", "")
    turn.reply.actions.append("small_talk")
    return Command(goto="guard_output")


async def record(state: State, turn: TurnContext) -> Step:
    update: State = {"properties": turn.memory.checkpointed(), "attachments": turn.attachments(state)}
    if turn.message and turn.reply.intent != "blocked":
        exchange = {
            "question": turn.message[:WINDOW_CHARACTERS],
            "answer": turn.reply.text[:WINDOW_CHARACTERS],
            "document_ids": list(dict.fromkeys(source.id for source in turn.reply.sources)),
            "topic": turn.topic,
        }
        update["window"] = [*state.get("window", []), exchange][-WINDOW_EXCHANGES:]
    return Command(update=update)
