"""Finds and changes the rows of one conversation, inside the caller's transaction."""

import hashlib

from sqlalchemy import bindparam
from sqlmodel import Session, col, delete, select

from rejoinder.platform.access import Caller
from rejoinder.platform.context import Owner
from rejoinder.platform.errors import GoneError, NotFoundError
from rejoinder.platform.tables.conversations import Conversation, Receipt, TurnRow

PREVIEW_CHARACTERS = 500
_BY_ID = select(Conversation).where(
    Conversation.tenant == bindparam("tenant"), Conversation.id == bindparam("id")
)


class ConversationNotFoundError(NotFoundError):
    def __init__(self, conversation_id: str) -> None:
        super().__init__(f"No conversation has the id '{conversation_id[:200]}'.")


class ConversationEndedError(GoneError):
    code = "conversation_ended"

    def __init__(self) -> None:
        super().__init__("This conversation has ended. Start a new one, or fork it.")


def find(session: Session, caller: Caller, conversation_id: str) -> Conversation | None:
    conversation = session.exec(_BY_ID, params={"tenant": caller.tenant, "id": conversation_id}).first()
    if conversation:
        caller.require_user(conversation.user_id, "conversation")
    return conversation


def require(session: Session, caller: Caller, conversation_id: str) -> Conversation:
    conversation = find(session, caller, conversation_id)
    if conversation is None:
        raise ConversationNotFoundError(conversation_id)
    return conversation


def require_open(conversation: Conversation) -> None:
    if conversation.state == "ENDED":
        raise ConversationEndedError


def turn_row(session: Session, conversation: Conversation, number: int) -> TurnRow | None:
    return session.get(TurnRow, (conversation.key, number))


def context_owner(conversation: Conversation) -> Owner:
    return Owner(conversation.tenant, "session", conversation.id)


def memory_owner(conversation: Conversation) -> Owner:
    return Owner(conversation.tenant, "user", conversation.user_id)


def move_head(conversation: Conversation, number: int, row: TurnRow | None) -> None:
    conversation.head = number
    conversation.last_message = (
        (row.reply.get("text") or row.message or "")[:PREVIEW_CHARACTERS] if row else ""
    )


def drop_turns_after(session: Session, conversation: Conversation, number: int) -> None:
    if conversation.tip > number:
        later = col(TurnRow.conversation_key) == conversation.key, col(TurnRow.number) > number
        session.exec(delete(TurnRow).where(*later))
        conversation.tip = number


def receipt_key(operation: str, idempotency_key: str) -> str:
    return hashlib.sha256(f"{operation}:{idempotency_key}".encode()).hexdigest()


def receipt(session: Session, conversation: Conversation, operation: str, key: str | None) -> Receipt | None:
    return session.get(Receipt, (conversation.key, receipt_key(operation, key))) if key else None
