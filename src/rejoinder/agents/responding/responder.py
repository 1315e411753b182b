from langgraph.types import Command

from rejoinder.agents.answering import Answer, Answerer, Retrieval
from rejoinder.agents.guards import Guards
from rejoinder.agents.turns import State, TurnContext, earlier_exchanges
from rejoinder.platform.outbound import Outbound
from rejoinder.platform.settings import Settings
from rejoinder.platform.stores import Stores


class Responder:
    def __init__(self, settings: Settings, stores: Stores, outbound: Outbound, guards: Guards) -> None:
        self._answerer = Answerer(stores.search, stores.encoders, settings)

    async def retrieve(self, state: State, turn: TurnContext) -> Command[str]:
        turn.retrieval = await self._retrieve(state, turn, turn.message)
        return Command(goto="extract")

    async def extract(self, state: State, turn: TurnContext) -> Command[str]:
        assert turn.retrieval is not None
        turn.answer_with(await self._answerer.extract(turn.retrieval, max_tokens=turn.input.max_tokens))
        turn.reply.written_by = "documents"
        turn.reply.actions.append("answer" if turn.reply.found else "refuse")
        return Command(goto="guard_output")

    async def answer_aside(
        self, state: State, turn: TurnContext, question: str, instructions: str = ""
    ) -> Answer:
        """Answer from inside a flow, which decides what to do with the answer. Nothing is streamed."""
        with turn.visit("retrieve"):
            retrieval = await self._retrieve(state, turn, question)
        with turn.visit("extract"):
            return await self._answerer.extract(retrieval, max_tokens=turn.input.max_tokens)

    async def _retrieve(self, state: State, turn: TurnContext, question: str) -> Retrieval:
        retrieval = await self._answerer.retrieve(question, turn.scope(state), earlier_exchanges(state))
        turn.trace.retrieval = retrieval.trace
        turn.reply.actions.append("search")
        return retrieval

    async def close(self) -> None:
        pass
