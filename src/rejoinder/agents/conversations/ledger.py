from dataclasses import dataclass
from typing import Any

from sqlmodel import Session

from rejoinder.agents.conversations import records
from rejoinder.agents.conversations.claims import Claims
from rejoinder.agents.conversations.snapshots import Snapshot, Standing
from rejoinder.agents.graph import state_in
from rejoinder.agents.turns import visible_properties
from rejoinder.platform.context import ContextStore
from rejoinder.platform.database import Database
from rejoinder.platform.live_events import LiveEvents
from rejoinder.platform.settings import Settings
from rejoinder.platform.tables.conversations import Conversation
from rejoinder.schemas.turns import Turn


@dataclass(frozen=True)
class Ledger:
    """Where conversations are kept: what the engine, the timeline and the readers share."""

    settings: Settings
    database: Database
    claims: Claims
    context: ContextStore
    events: LiveEvents | None

    def standing(self, conversation: Conversation) -> Standing:
        return Standing.of(conversation, self.claims.state_of(conversation))

    def long_term(self, session: Session, conversation: Conversation) -> dict[str, Any]:
        document = self.context.read(session, records.memory_owner(conversation))
        return document.entries if document else {}

    def snapshot(self, session: Session, conversation: Conversation, turns: list[Turn]) -> Snapshot:
        head = records.turn_row(session, conversation, conversation.head)
        state = state_in(head.checkpoint if head else None)
        return Snapshot(
            conversation=self.standing(conversation),
            turns=turns,
            properties=visible_properties(state, self.long_term(session, conversation)),
            flow=state.get("flow"),
        )

    async def announce(
        self,
        tenant: str,
        kind: str,
        conversation: Standing,
        turn: Turn | None = None,
        origin: str | None = None,
    ) -> None:
        if self.events:
            event = {
                "kind": kind,
                "origin": origin,
                "conversation": conversation.model_dump(mode="json"),
                "turn": turn.model_dump(mode="json", exclude={"trace", "properties"}) if turn else None,
            }
            await self.events.publish(tenant, conversation.id, event)
