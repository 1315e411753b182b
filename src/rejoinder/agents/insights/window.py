"""The recent turns that one reading may cover."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Select, select
from sqlmodel import Session, col

from rejoinder.platform import clock
from rejoinder.platform.tables.conversations import Conversation, TurnRow

MOST_TURNS = 100_000
REPLY_TEXT = col(TurnRow.reply)["text"].as_string()
# A fork begins with copies of turns that were taken before it existed.
NOT_A_COPY = col(TurnRow.answered_at) >= col(Conversation.created_at)


def turns_in_force(*columns: Any) -> Select[*tuple[Any, ...]]:
    return (
        select(*columns)
        .select_from(Conversation)
        .join(TurnRow, col(TurnRow.conversation_key) == col(Conversation.key))
        .where(col(TurnRow.number) <= col(Conversation.head))
    )


@dataclass(frozen=True)
class Window:
    tenant: str
    since: datetime
    complete: bool

    @classmethod
    def of(cls, session: Session, tenant: str, hours: int) -> "Window":
        """Shortened until the conversations active in it hold about `MOST_TURNS`. Its figures are exact."""
        since = clock.now() - timedelta(hours=hours)
        latest = (
            select(col(Conversation.updated_at), col(Conversation.head))
            .where(col(Conversation.tenant) == tenant, col(Conversation.updated_at) > since)
            .order_by(col(Conversation.updated_at).desc())
            .limit(MOST_TURNS + 1)
        )
        turns = 0
        with session.connection().execute(latest) as rows:
            for updated_at, head in rows:
                if turns >= MOST_TURNS:
                    return cls(tenant, updated_at, complete=False)
                turns += max(head, 1)
        return cls(tenant, since, complete=True)

    def turns(self, *columns: Any) -> Select[*tuple[Any, ...]]:
        return turns_in_force(*columns).where(
            col(Conversation.tenant) == self.tenant,
            col(Conversation.updated_at) > self.since,
            col(TurnRow.answered_at) > self.since,
        )
