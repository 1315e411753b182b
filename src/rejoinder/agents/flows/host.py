from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from rejoinder.agents.flows.catalog import FlowCatalog
from rejoinder.agents.responding import Responder, renumbered
from rejoinder.agents.turns import State, TurnContext
from rejoinder.flows import ActionError, DocumentAnswer, Flow, FlowNotFoundError
from rejoinder.platform.search import Source


@dataclass
class TurnHost:
    """The conversation as a flow sees it."""

    state: State
    turn: TurnContext
    catalog: FlowCatalog
    responder: Responder
    sources: list[Source] = field(default_factory=list)

    @property
    def conversation_id(self) -> str:
        return self.turn.conversation.key

    @property
    def user_id(self) -> str:
        return self.turn.conversation.user_id

    @property
    def properties(self) -> Mapping[str, Any]:
        return self.turn.memory.values

    async def context(self, namespaces: list[str]) -> dict[str, dict[str, Any]]:
        return {name: data for name, data in (await self.turn.memory.context()).items() if name in namespaces}

    async def answer(self, question: str, instructions: str = "") -> DocumentAnswer:
        answer = await self.responder.answer_aside(self.state, self.turn, question, instructions)
        # A turn may pass through several answering states, and their sources share one list.
        text = renumbered(answer.text, len(self.sources))
        self.sources += answer.sources
        return DocumentAnswer(text, answer.found, answer)

    async def find_flow(self, name: str) -> Flow:
        try:
            return await self.load_flow(
                (await self.catalog.library.find(self.turn.conversation.tenant, name)).revision
            )
        except FlowNotFoundError:
            raise ActionError(
                f"There is no flow '{name[:100]}' to go to. Add it, or mend the redirect."
            ) from None

    async def load_flow(self, revision: str) -> Flow:
        return await self.catalog.library.load(self.turn.conversation.tenant, revision)
