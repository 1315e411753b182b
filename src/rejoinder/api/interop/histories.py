"""Maps a history that a client sends again to its conversation, so flows and confirmations carry on."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass

from sqlmodel import Session, col, select

from rejoinder.api.services import Services
from rejoinder.platform.access import Caller
from rejoinder.platform.ids import new_id
from rejoinder.platform.tables.conversations import Conversation, TurnRow
from rejoinder.platform.tables.interop import ChatHistory

History = Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Histories:
    services: Services
    caller: Caller
    agent_id: str

    async def resume(self, history: History, idempotency_key: str | None) -> str | None:
        """The conversation that stands at the end of `history`, if one ever did.

        A turn is continued once. A regenerated or edited message, and a stranger whose history happens to be
        the same, get a fork, so that no request sees a message which it did not send.
        """
        database, digest = self.services.stores.database, self._digest(history)
        request = hashlib.sha256((idempotency_key or new_id()).encode()).hexdigest()

        def claim(session: Session) -> tuple[str, int, bool] | None:
            database.lock(session, "history", digest)
            reached = (
                select(ChatHistory, Conversation)
                .join(Conversation, col(Conversation.key) == ChatHistory.conversation_key)
                .where(
                    ChatHistory.digest == digest,
                    col(ChatHistory.turn).between(Conversation.floor, Conversation.head),
                )
            )
            if repeated := session.exec(reached.where(ChatHistory.continued_by == request)).first():
                return repeated[1].id, repeated[0].turn, True
            order = col(ChatHistory.continued_by).is_not(None), col(ChatHistory.at).desc()
            if (found := session.exec(reached.order_by(*order).limit(1)).first()) is None:
                return None
            row, conversation = found
            is_free = (
                row.continued_by is None and conversation.head == row.turn and conversation.state != "ENDED"
            )
            if is_free:
                row.continued_by = request
            return conversation.id, row.turn, is_free

        if not history or (claimed := await database.write(claim)) is None:
            return None
        conversation_id, turn, is_free = claimed
        if is_free:
            return conversation_id
        timeline = self.services.conversations.timeline
        return (await timeline.fork(self.caller, conversation_id, turn, idempotency_key)).id

    async def remember(self, history: History, conversation_id: str, turn: int) -> None:
        digest = self._digest(history)

        def work(session: Session) -> None:
            self.services.conversations.ledger.claims.lock(session, self.caller.tenant, conversation_id)
            stored = (
                select(TurnRow.conversation_key)
                .join(Conversation)
                .where(
                    Conversation.tenant == self.caller.tenant,
                    Conversation.id == conversation_id,
                    TurnRow.number == turn,
                )
            )
            key = session.exec(stored).first()
            if key and session.get(ChatHistory, (key, turn)) is None:
                session.add(ChatHistory(conversation_key=key, turn=turn, digest=digest))

        await self.services.stores.database.write(work)

    def _digest(self, history: History) -> str:
        """Clients trim and reflow white space."""
        caller = self.caller
        said = ["".join(text.split()) for exchange in history for text in exchange]
        owner = [caller.tenant, caller.key_id, caller.user, self.agent_id]
        return hashlib.sha256(json.dumps([owner, said]).encode()).hexdigest()
