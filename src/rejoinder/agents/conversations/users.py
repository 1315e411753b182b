"""All that is stored about one user: reading it, exporting it and erasing it."""

from collections.abc import Iterable, Mapping
from typing import Any

from sqlalchemy import ColumnElement
from sqlmodel import Session, and_, col, delete, or_, select

from rejoinder.agents.conversations.ledger import Ledger
from rejoinder.agents.conversations.retention import Retention
from rejoinder.agents.conversations.snapshots import turn_of
from rejoinder.flows import journal
from rejoinder.platform.access import Caller
from rejoinder.platform.context import Owner
from rejoinder.platform.context.owners import is_live
from rejoinder.platform.tables.access import UserToken
from rejoinder.platform.tables.context import ContextDocument
from rejoinder.platform.tables.conversations import Attachment, Conversation, TurnRow
from rejoinder.platform.tables.documents import Document, DocumentText
from rejoinder.schemas.users import ExportedContext, ExportedConversation, UserExport


class Users:
    def __init__(self, ledger: Ledger, retention: Retention) -> None:
        self._ledger = ledger
        self._retention = retention

    async def memory(self, caller: Caller, user_id: str) -> dict[str, Any]:
        owner = _reach(caller, user_id)
        return await self._ledger.database.read(lambda session: self._memory(session, owner))

    async def remember(
        self, caller: Caller, user_id: str, values: Mapping[str, Any], forget: Iterable[str] = ()
    ) -> dict[str, Any]:
        owner = _reach(caller, user_id)

        def work(session: Session) -> dict[str, Any]:
            self._ledger.context.merge(session, owner, "", values, remove=forget)
            return self._memory(session, owner)

        return await self._ledger.database.write(work)

    async def forget_all(self, caller: Caller, user_id: str) -> None:
        owner = _reach(caller, user_id)
        await self._ledger.database.write(lambda session: self._ledger.context.erase(session, owner))
        await self._ledger.database.scrub()

    async def export(self, caller: Caller, user_id: str) -> UserExport:
        owner = _reach(caller, user_id)

        def work(session: Session) -> UserExport:
            conversations = (
                select(Conversation).where(_conversations(owner)).order_by(col(Conversation.created_at))
            )
            return UserExport(
                user_id=user_id,
                properties=self._memory(session, owner),
                conversations=[
                    self._exported(session, row, caller) for row in session.exec(conversations).all()
                ],
                flow_events=journal.events_of_user(session, owner.tenant, user_id),
                context=[
                    ExportedContext(session_id=d.owner, namespace=d.namespace, payload=d.entries)
                    for d in session.exec(select(ContextDocument).where(_context(owner)))
                    if is_live(d)
                ],
            )

        return await self._ledger.database.read(work)

    async def erase(self, caller: Caller, user_id: str) -> None:
        owner = _reach(caller, user_id)

        def work(session: Session) -> None:
            session.exec(delete(ContextDocument).where(_context(owner)))
            self._ledger.context.erase(session, owner)
            journal.forget_user(session, owner.tenant, user_id)

        # Tokens first: an open page answers the loss of its conversation by starting another.
        tokens = col(UserToken.tenant) == owner.tenant, col(UserToken.user_id) == user_id
        await self._ledger.database.write(lambda session: session.exec(delete(UserToken).where(*tokens)))
        # Conversations next: a turn that is running could otherwise write to the memory afterwards.
        await self._retention.delete_where(_conversations(owner))
        await self._ledger.database.write(work)
        await self._ledger.database.scrub()

    def _memory(self, session: Session, owner: Owner) -> dict[str, Any]:
        document = self._ledger.context.read(session, owner)
        return document.entries if document else {}

    def _exported(self, session: Session, conversation: Conversation, caller: Caller) -> ExportedConversation:
        rows = (
            select(TurnRow).where(TurnRow.conversation_key == conversation.key).order_by(col(TurnRow.number))
        )
        turns = [turn_of(row, traced=caller.sees_traces) for row in session.exec(rows)]
        snapshot = self._ledger.snapshot(session, conversation, [])
        attached = (
            select(Document.id, Document.name, DocumentText.text)
            .join(Attachment, col(Attachment.document_id) == Document.id)
            .join(DocumentText, col(DocumentText.document_id) == Document.id)
            .where(Attachment.conversation_key == conversation.key)
        )
        return ExportedConversation(
            id=conversation.id,
            agent_id=conversation.agent_id,
            created_at=conversation.created_at,
            turns=[turn for turn in turns if turn.number <= conversation.head],
            undone_turns=[turn for turn in turns if turn.number > conversation.head],
            properties=[held for held in snapshot.properties.values() if held.scope != "longTerm"],
            flow=snapshot.flow,
            attachments=[
                {"id": document_id, "name": name, "text": text}
                for document_id, name, text in session.exec(attached)
            ],
        )


def _reach(caller: Caller, user_id: str) -> Owner:
    caller.require_user(user_id, "memory")
    return Owner(caller.tenant, "user", user_id)


def _conversations(user: Owner) -> ColumnElement[bool]:
    return and_(Conversation.tenant == user.tenant, Conversation.user_id == user.id)


def _context(user: Owner) -> ColumnElement[bool]:
    in_their_session = col(ContextDocument.owner).in_(select(Conversation.id).where(_conversations(user)))
    return and_(
        ContextDocument.tenant == user.tenant,
        ContextDocument.kind == "session",
        or_(ContextDocument.user_id == user.id, in_their_session),
    )
