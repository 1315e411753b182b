"""Answers with a chat model."""

import asyncio
from collections.abc import Awaitable, Callable

from rejoinder.agents.answering import Answer, Answerer, Retrieval
from rejoinder.agents.citations import CitationCheck
from rejoinder.agents.definitions import Agent
from rejoinder.agents.guards import Guards
from rejoinder.agents.models import ModelCalls, ModelCatalog, ToolCall, new_call_id, tokens_in
from rejoinder.agents.responding import side_calls
from rejoinder.agents.responding.composer import Composer
from rejoinder.agents.responding.history import grounds_in
from rejoinder.agents.responding.loop import ToolLoop
from rejoinder.agents.responding.outcome import outcome_of
from rejoinder.agents.responding.prompts import system_text
from rejoinder.agents.responding.tool_calls import run_call
from rejoinder.agents.responding.work import Work
from rejoinder.agents.tools import Toolbox
from rejoinder.agents.turns import State, TurnContext
from rejoinder.flows import FlowLibrary, is_question
from rejoinder.platform.errors import SetupError
from rejoinder.platform.settings import Settings

_SHARE_OF_THE_TURN = 0.8


class Writer:
    def __init__(
        self,
        settings: Settings,
        answerer: Answerer,
        citations: CitationCheck,
        guards: Guards,
        toolbox: Toolbox,
        library: FlowLibrary,
    ) -> None:
        self.models = ModelCatalog(settings)
        self._settings = settings
        self._answerer = answerer
        self._citations = citations
        self._guards = guards
        self._toolbox = toolbox
        self._library = library
        self._loop: ToolLoop | None = None

    async def prepare(self, agent: Agent) -> None:
        budget = self.models.budget_for(agent)
        if (needed := tokens_in(agent.instructions)) > budget // 2:
            raise SetupError(
                f"The instructions of the agent '{agent.id}' take over half of its prompt budget. "
                f"Shorten them, or set its model's prompt_tokens to {2 * needed} or more."
            )
        await self._toolbox.load(agent)
        await self.models.open(agent)

    async def begin(
        self, state: State, turn: TurnContext, question: str, *, aside: bool = False, instructions: str = ""
    ) -> Work:
        """An answer inside a flow is an `aside`: it has no tools, and is not streamed."""
        settings, agent = self._settings, turn.agent
        deadline = turn.started + settings.turn_timeout_seconds * _SHARE_OF_THE_TURN
        calls = ModelCalls(await self.models.open(agent), settings, self.models.budget_for(agent), deadline)
        turn.trace.model = turn.trace.model or {"name": calls.model.name, "attempts": []}
        calls.attempts = turn.trace.model["attempts"]

        instructions = f"{agent.instructions}\n\n{instructions}".strip()
        strictly = "removed" if turn.input.require_sources else "kept"
        composer = Composer(
            self._citations,
            self._sender(turn) if turn.input.on_text and not aside else None,
            "flagged" if settings.unsupported_sentences == "flag" else strictly,
            [*grounds_in(state, question, turn.memory.values), instructions],
        )
        system = system_text(instructions, require_sources=turn.input.require_sources)
        work = Work(state, turn, settings, self._answerer, self._library, calls, composer, system, question)
        work.trace = turn.trace.model
        if not aside:
            work.tools = await self._toolbox.tools_for(work)
        return work

    async def answer(self, work: Work, retrieval: Retrieval) -> Answer:
        work.begin_with(await self._searched_again(work, retrieval))
        if self._has_something_to_go_on(work):
            return await self._written(work)
        work.turn.reply.written_by = "documents"
        return await self._answerer.extract(retrieval, max_tokens=work.max_tokens)

    async def answer_after(self, work: Work, name: str, arguments: dict[str, object], key: str) -> Answer:
        """Run a call that the user has agreed to, and let the model report on it."""
        if (tool := work.tools.get(name)) is None:
            return Answer("That action is not available now, so I have done nothing.")
        await run_call(work, tool, ToolCall(new_call_id(), name, arguments), key)
        return Answer("") if work.flow else await self._written(work)

    async def summary_after(self, work: Work) -> str | None:
        summary = work.state.get("summary", "")
        if work.failed or len(summary) < side_calls.CONDENSE_FROM_CHARACTERS:
            return None
        with work.turn.visit("summarise"):
            return await side_calls.condensed(work.calls, self._citations, summary)

    async def _written(self, work: Work) -> Answer:
        self._loop = self._loop or await asyncio.to_thread(ToolLoop)
        await self._loop.run(work)
        work.turn.trace.verdicts += work.composer.verdicts()
        if work.flow:
            return Answer("")
        answer, work.turn.reply.written_by = await outcome_of(work)
        return answer

    async def _searched_again(self, work: Work, first: Retrieval) -> Retrieval:
        """A question that found its answer in its own words costs no call to rewrite it."""
        window, threshold = work.state.get("window", []), self._settings.refusal_threshold
        topic = next((exchange["topic"] for exchange in reversed(window) if exchange["topic"]), "")
        borrowed = bool(topic) and topic in first.query and topic.lower() not in work.question.lower()
        if not window or not (borrowed or (first.evidence.score < threshold and is_question(work.question))):
            return first
        with work.turn.visit("rewrite"):
            question = await side_calls.standalone_question(work.calls, work.state, work.question)
            if question is None or question == work.question:
                return first
            work.trace["rewritten"] = question
            second = await self._answerer.retrieve(question, work.turn.scope(work.state))
        if second.evidence.score < min(threshold, first.evidence.score):
            return first
        work.turn.trace.retrieval = second.trace
        return second

    @staticmethod
    def _has_something_to_go_on(work: Work) -> bool:
        """Else every sentence of an answer would be removed, and the call is saved."""
        return bool(
            work.composer.exhibits
            or any(work.composer.grounds)
            or set(work.tools) - {"search"}
            or work.state.get("window")
            or not work.turn.input.require_sources
        )

    def _sender(self, turn: TurnContext) -> Callable[[str], Awaitable[None]]:
        blocked = False

        async def send(piece: str) -> None:
            nonlocal blocked
            sentence = piece.lstrip()
            screened = None if blocked else await self._guards.screen_piece(turn, sentence)
            blocked = screened is None
            if screened:
                await turn.emit(piece[: len(piece) - len(sentence)] + screened)

        return send
