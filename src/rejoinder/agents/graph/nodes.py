"""The nodes that belong to no feature: routing, greeting, small talk and recording."""

from dataclasses import replace

from langgraph.types import Command

from rejoinder.agents.answering import small_talk
from rejoinder.agents.flows import FlowNode
from rejoinder.agents.graph.tracing import Step
from rejoinder.agents.guards import Guards
from rejoinder.agents.responding import InputWithHistory, Responder, exchange_entry, with_exchanges
from rejoinder.agents.turns import State, TurnContext
from rejoinder.flows import yes_or_no
from rejoinder.platform.templates import render
from rejoinder.schemas.turns import Reply, Trace

MAX_RECALLED_EXCHANGES = 20


class Router:
    def __init__(self, flows: FlowNode) -> None:
        self._flows = flows

    async def route(self, state: State, turn: TurnContext) -> Step:
        if isinstance(turn.input, InputWithHistory) and turn.input.history and "window" not in state:
            return Command(goto="recall")
        if state.get("pending") and not turn.input.flow and yes_or_no(turn.message) is not None:
            return Command(goto="confirm")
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


class Recorder:
    def __init__(self, guards: Guards, responder: Responder) -> None:
        self._guards = guards
        self._responder = responder

    async def recall(self, state: State, turn: TurnContext) -> Step:
        """Take over a history that the client kept. All of it is the client's word, so is input to guard."""
        assert isinstance(turn.input, InputWithHistory)
        exchanges = []
        for exchange in turn.input.history[-MAX_RECALLED_EXCHANGES:]:
            question, answer = [await self._screened(state, turn, text) for text in exchange]
            if question is not None:
                exchanges.append(
                    exchange_entry(question, answer or "", topic=self._responder.topic_of(question))
                )
        summarised = self._responder.has_model(turn.agent)
        return Command(goto="route", update=with_exchanges(state, exchanges, summarised=summarised))

    async def record(self, state: State, turn: TurnContext) -> Step:
        update: State = {"properties": turn.memory.checkpointed(), "attachments": turn.attachments(state)}
        reply, blocked = turn.reply, turn.reply.intent == "blocked"
        # A request for consent holds for the next message only, and only if the user saw it.
        if (pending := state.get("pending")) and (blocked or pending["turn"] != turn.number):
            update["pending"] = None
        if turn.message and not blocked:
            exchange = exchange_entry(
                turn.message, reply.text, [source.id for source in reply.sources], turn.topic
            )
            update |= with_exchanges(state, [exchange], summarised=self._responder.has_model(turn.agent))
        return Command(update=update)

    async def _screened(self, state: State, turn: TurnContext, text: str) -> str | None:
        earlier = replace(turn, message=text, reply=Reply(), trace=Trace())
        await self._guards.screen_input(state, earlier)
        return None if earlier.reply.intent == "blocked" else earlier.message
