"""Finds conversations, the latest first. A search reads a bounded stretch; its cursor leads to the next."""

import base64
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from sqlalchemy import ColumnElement
from sqlmodel import Session, and_, col, func, or_, select

from rejoinder.agents.conversations import Standing
from rejoinder.agents.insights.window import REPLY_TEXT, turns_in_force
from rejoinder.platform.errors import InvalidInputError
from rejoinder.platform.tables.conversations import Conversation, TurnRow
from rejoinder.schemas.insights import ConversationInfo, FoundConversation, FoundConversations

MOST_TURNS = 20_000
_BATCH = 200
_PREVIEW_CHARACTERS = 200


@dataclass(frozen=True)
class Wanted:
    tenant: str
    text: str = ""
    """Part of an id, a user's id, a message or a reply, in any letter case."""
    user_id: str | None = None
    agent_id: str | None = None
    contract: str | None = None

    def conditions(self) -> list[ColumnElement[bool]]:
        exact = {name: getattr(self, name) for name in ("tenant", "user_id", "agent_id", "contract")}
        return [getattr(Conversation, name) == value for name, value in exact.items() if value is not None]


def info_of(standing: Standing) -> ConversationInfo:
    return ConversationInfo(**dict(standing), turns=standing.head, redo_available=standing.redo_size > 0)


def find_conversations(
    session: Session, wanted: Wanted, limit: int, cursor: str | None
) -> FoundConversations:
    conditions, text = wanted.conditions(), wanted.text.strip()
    # A whole id is looked up, so it is found however old it is.
    for named in col(Conversation.id) == text, col(Conversation.user_id) == text:
        if text and session.exec(select(Conversation.key).where(*conditions, named).limit(1)).first():
            conditions, text = [*conditions, named], ""

    found: list[tuple[Conversation, int | None]] = []
    turns_read, needle = 0, text.casefold()
    for batch in _batches(session, conditions, cursor, _BATCH if needle else limit + 1):
        hits = _matching_turns(session, batch, needle) if needle else {}
        for conversation in batch:
            names = f"{conversation.id}\n{conversation.user_id}".casefold()
            matches = conversation.key in hits or needle in names
            if (matches and len(found) == limit) or (needle and turns_read >= MOST_TURNS):
                return _page(session, found, cursor)
            if matches:
                found.append((conversation, hits.get(conversation.key)))
            turns_read, cursor = turns_read + conversation.head + 1, _cursor_after(conversation)
    return _page(session, found, None)


def _batches(
    session: Session, conditions: list[ColumnElement[bool]], cursor: str | None, size: int
) -> Iterator[Sequence[Conversation]]:
    query = select(Conversation).where(*conditions).limit(size)
    query = query.order_by(col(Conversation.updated_at).desc(), col(Conversation.id).desc())
    while batch := session.exec(query.where(_older_than(cursor)) if cursor else query).all():
        yield batch
        cursor = _cursor_after(batch[-1])


def _matching_turns(session: Session, batch: Sequence[Conversation], needle: str) -> dict[str, int]:
    """Compared here, because SQLite folds the case of ASCII letters only."""
    query = turns_in_force(Conversation.key, TurnRow.number, TurnRow.message, REPLY_TEXT).where(
        col(Conversation.key).in_([conversation.key for conversation in batch])
    )
    hits: dict[str, int] = {}
    with session.connection().execute(query.execution_options(yield_per=500)) as turns:
        for key, number, message, reply in turns:
            if needle in f"{message or ''}\n{reply or ''}".casefold():
                hits[key] = max(number, hits.get(key, 0))
    return hits


def _page(
    session: Session, found: list[tuple[Conversation, int | None]], cursor: str | None
) -> FoundConversations:
    query = turns_in_force(Conversation.key, func.substr(TurnRow.message, 1, _PREVIEW_CHARACTERS)).where(
        col(Conversation.key).in_([conversation.key for conversation, _ in found]), col(TurnRow.number) == 1
    )
    openings = {row[0]: row[1] for row in session.connection().execute(query)}
    conversations = [
        FoundConversation(
            **dict(info_of(Standing.of(conversation, conversation.state))),
            first_message=openings.get(conversation.key),
            matching_turn=turn,
        )
        for conversation, turn in found
    ]
    return FoundConversations(conversations=conversations, cursor=cursor)


def _cursor_after(conversation: Conversation) -> str:
    return base64.urlsafe_b64encode(
        f"{conversation.updated_at.isoformat()} {conversation.id}".encode()
    ).decode()


def _older_than(cursor: str) -> ColumnElement[bool]:
    try:
        moment, last_id = base64.urlsafe_b64decode(cursor).decode().replace("\0", "").split(" ", 1)
        at = datetime.fromisoformat(moment).astimezone(UTC)
    except (ValueError, OverflowError):
        raise InvalidInputError("cursor: give it as the previous page returned it.") from None
    updated_at = col(Conversation.updated_at)
    return and_(updated_at <= at, or_(updated_at < at, col(Conversation.id) < last_id))
