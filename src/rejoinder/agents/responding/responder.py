from collections.abc import Sequence

from langgraph.types import Command

from rejoinder.agents.answering import Answer, Answerer, Retrieval
from rejoinder.agents.answering.topics import topic_of
from rejoinder.agents.citations import CitationCheck
from rejoinder.agents.definitions import Agent
from rejoinder.agents.guards import Guards
from rejoinder.agents.models import ToolCall
from rejoinder.agents.responding.tool_calls import trace_call
from rejoinder.agents.responding.work import Work
from rejoinder.agents.responding.writer import Writer
from rejoinder.agents.tools import Toolbox
from rejoinder.agents.turns import State, TurnContext, earlier_exchanges
from rejoinder.flows import FlowLibrary, yes_or_no
from rejoinder.platform.outbound import Outbound
from rejoinder.platform.settings import Settings
from rejoinder.platform.stores import Stores

START_INTENT = "flow:"
"""With this and a flow's name as the reply's intent, any node can start that flow by going to `flow`."""


class Responder:
    """The graph's nodes that answer."""

    def __init__(self, settings: Settings, stores: Stores, outbound: Outbound, guards: Guards) -> None:
        self.citations = CitationCheck(settings, stores.encoders)
        self._search = stores.search
        self._answerer = Answerer(stores.search, stores.encoders, settings)
        toolbox, library = Toolbox(settings, outbound), FlowLibrary(stores.database)
        self._writer = Writer(settings, self._answerer, self.citations, guards, toolbox, library)

    async def prepare(self, agents: Sequence[Agent]) -> None:
        """Load each agent's model and tools, so that a fault stops the start and not a conversation."""
        for agent in filter(self.has_model, agents):
            await self._writer.prepare(agent)

    def has_model(self, agent: Agent) -> bool:
        return self._writer.models.name_for(agent) is not None

    def topic_of(self, question: str) -> str:
        """What a follow-up would be about, for a question that was never searched here."""
        return topic_of(question, None, self._search.keywords)

    async def retrieve(self, state: State, turn: TurnContext) -> Command[str]:
        turn.retrieval = await self._retrieve(state, turn, turn.message)
        return Command(goto="write" if self.has_model(turn.agent) else "extract")

    async def extract(self, state: State, turn: TurnContext) -> Command[str]:
        assert turn.retrieval is not None
        turn.answer_with(await self._answerer.extract(turn.retrieval, max_tokens=turn.input.max_tokens))
        turn.reply.written_by = "documents"
        turn.reply.actions.append("answer" if turn.reply.found else "refuse")
        return Command(goto="guard_output")

    async def write(self, state: State, turn: TurnContext) -> Command[str]:
        assert turn.retrieval is not None
        work = await self._writer.begin(state, turn, turn.message)
        return await self._conclude(work, await self._writer.answer(work, turn.retrieval))

    async def confirm(self, state: State, turn: TurnContext) -> Command[str]:
        """Only this turn's own message can be a yes: nothing of an earlier one is kept to be replayed."""
        pending = state["pending"] or {}
        turn.reply.intent = "confirmation"
        if yes_or_no(turn.message) and self.has_model(turn.agent):
            work = await self._writer.begin(state, turn, turn.message)
            answer = await self._writer.answer_after(
                work, pending["tool"], pending["arguments"], pending["key"]
            )
            return await self._conclude(work, answer)
        turn.trace.model = {}
        trace_call(turn.trace.model, ToolCall("", pending["tool"], pending["arguments"]), "declined")
        turn.reply.text = "All right, I will not do that."
        turn.reply.actions.append("decline")
        return Command(goto="guard_output")

    async def answer_aside(
        self, state: State, turn: TurnContext, question: str, instructions: str = ""
    ) -> Answer:
        """Answer from inside a flow, which decides what to do with the answer. Nothing is streamed."""
        with turn.visit("retrieve"):
            retrieval = await self._retrieve(state, turn, question)
        if self.has_model(turn.agent):
            with turn.visit("write"):
                work = await self._writer.begin(state, turn, question, aside=True, instructions=instructions)
                return await self._writer.answer(work, retrieval)
        with turn.visit("extract"):
            return await self._answerer.extract(retrieval, max_tokens=turn.input.max_tokens)

    async def is_answered(
        self, state: State, turn: TurnContext, question: str, *, least_score: float
    ) -> bool:
        """Whether the documents answer a question, at no cost in model calls."""
        with turn.visit("retrieve"):
            answer = await self._answerer.extract(await self._retrieve(state, turn, question))
        return answer.found and (answer.score or 0) >= least_score

    async def close(self) -> None:
        await self._writer.models.close()

    async def _retrieve(self, state: State, turn: TurnContext, question: str) -> Retrieval:
        retrieval = await self._answerer.retrieve(question, turn.scope(state), earlier_exchanges(state))
        turn.trace.retrieval = retrieval.trace
        turn.reply.actions.append("search")
        return retrieval

    async def _conclude(self, work: Work, answer: Answer) -> Command[str]:
        reply, update = work.turn.reply, State()
        if work.flow:
            reply.intent = START_INTENT + work.flow
            return Command(goto="flow")
        work.turn.answer_with(answer)
        if work.pending:
            update["pending"], reply.quick_replies = work.pending, ["Yes", "No"]
        # A reply that rests on a tool is no question that the documents left open.
        used_tools = work.pending or any(
            step.call.name in work.tools.keys() - {"search"} for step in work.steps
        )
        if not answer.found and used_tools:
            reply.found = None
        reply.actions.append("confirm" if work.pending else "refuse" if reply.found is False else "answer")
        if (summary := await self._writer.summary_after(work)) is not None:
            update["summary"] = summary
        return Command(goto="guard_output", update=update)
