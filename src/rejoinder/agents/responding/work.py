from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from langchain_core.messages import BaseMessage

from rejoinder.agents.answering import Answerer, Retrieval
from rejoinder.agents.models import ModelCalls, Prompt, ToolCall
from rejoinder.agents.responding.composer import Composer
from rejoinder.agents.responding.exhibits import Exhibit
from rejoinder.agents.responding.prompts import Material, Step, answer_messages, content_of, size_of
from rejoinder.agents.tools import Tool
from rejoinder.agents.turns import State, TurnContext
from rejoinder.flows import FlowLibrary
from rejoinder.platform.settings import Settings

PASSAGES = 5
_THRESHOLD_SHARE = 0.25
"""A model can use passages that are too weak to quote, though not ones on another subject."""
_TRACED_CHARACTERS = 8000


@dataclass
class Work:
    """One answer in the writing: what the nodes of the model's loop share, and what tools may reach."""

    state: State
    turn: TurnContext
    settings: Settings
    answerer: Answerer
    library: FlowLibrary
    calls: ModelCalls
    composer: Composer
    system: str
    question: str
    retrieval: Retrieval | None = None
    tools: dict[str, Tool] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)
    requested: list[ToolCall] = field(default_factory=list)
    rounds: int = 0
    invalid_rounds: int = 0
    acted: dict[str, tuple[str, Any]] = field(default_factory=dict)
    """For each call that may have changed something: a report for the user, and its result."""
    failed: bool = False
    pending: dict[str, Any] | None = None
    flow: str | None = None
    trace: dict[str, Any] = field(default_factory=dict)
    _opening_exhibits: int = 0

    def begin_with(self, retrieval: Retrieval) -> None:
        self.retrieval = retrieval
        self._opening_exhibits = len(self._admit(retrieval))

    @property
    def max_tokens(self) -> int:
        model = self.turn.agent.model
        return min(self.turn.input.max_tokens, (model and model.max_tokens) or self.turn.input.max_tokens)

    def prompt(self) -> Prompt:
        turn = self.turn
        tools = [tool.definition for tool in self.tools.values()]
        exhibits = self.composer.exhibits[: self._opening_exhibits]
        material = Material(
            self.system, self.question, self.state, turn.memory.values, exhibits, self.steps, tools
        )

        def messages(budget: int) -> Sequence[BaseMessage]:
            built = answer_messages(material, budget)
            self.trace["prompt"] = [
                {"role": _role(message), "content": content_of(message)[:_TRACED_CHARACTERS]}
                for message in built
            ]
            self.trace["prompt_tokens"] = size_of(built)
            return built

        temperature = turn.input.temperature
        if temperature is None and turn.agent.model:
            temperature = turn.agent.model.temperature
        return Prompt("answer", messages, self.max_tokens, temperature, tools)

    async def search(self, query: str) -> list[dict[str, Any]]:
        retrieval = await self.answerer.retrieve(query, self.turn.scope(self.state))
        return [self.composer.exhibits[at].shown(at + 1) for at in self._admit(retrieval)]

    async def flows(self) -> dict[str, list[str]]:
        flows = await self.library.latest(self.turn.conversation.tenant)
        return {flow.flow_id: flow.triggers for flow in flows if self.turn.agent.may_start(flow.flow_id)}

    def hand_to_flow(self, name: str) -> None:
        self.flow = name

    def _admit(self, retrieval: Retrieval) -> list[int]:
        if retrieval.evidence.score < self.settings.refusal_threshold * _THRESHOLD_SHARE:
            return []
        exhibits = self.composer.exhibits
        places = {exhibit.passage.chunk_id: at for at, exhibit in enumerate(exhibits)}
        for passage in retrieval.passages[:PASSAGES]:
            if places.setdefault(passage.chunk_id, len(exhibits)) == len(exhibits):
                exhibits.append(Exhibit.of(passage))
        return [places[passage.chunk_id] for passage in retrieval.passages[:PASSAGES]]


def _role(message: BaseMessage) -> str:
    return {"human": "user", "ai": "assistant"}.get(message.type, message.type)
