"""Clean-up of old conversations and checkpoints. Replicas may run it at the same time."""

from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from datetime import datetime, timedelta
from typing import TypeVar

from sqlalchemy import ColumnElement
from sqlmodel import Session, and_, col, delete, func, select, update

from rejoinder.agents.conversations.ledger import Ledger
from rejoinder.agents.conversations.lifecycle import Lifecycle, remove_unattached
from rejoinder.agents.conversations.records import ConversationNotFoundError
from rejoinder.platform.access import Caller
from rejoinder.platform.clock import now
from rejoinder.platform.tables.conversations import Attachment, Conversation, Receipt, TurnRow
from rejoinder.platform.tables.documents import ATTACHMENTS_PREFIX, Document

T = TypeVar("T")

_BATCH = 200
_UPLOAD_GRACE = timedelta(hours=1)


class Retention:
    def __init__(self, ledger: Ledger, lifecycle: Lifecycle) -> None:
        self._ledger = ledger
        self._lifecycle = lifecycle

    async def sweep(self) -> None:
        settings = self._ledger.settings
        await self._ledger.context.sweep()
        await self._ledger.database.write(_remove_stray_uploads)
        if days := settings.conversation_retention_days:
            await self.delete_where(col(Conversation.updated_at) < now() - timedelta(days=days))
        if days := settings.checkpoint_retention_days:
            await self._prune_before(now() - timedelta(days=days))

    async def delete_where(self, condition: ColumnElement[bool]) -> None:
        async for tenant, standing in self._each(condition, self._lifecycle.remove):
            await self._ledger.announce(tenant, "deleted", standing)

    async def _prune_before(self, cutoff: datetime) -> None:
        old = and_(TurnRow.conversation_key == Conversation.key, TurnRow.asked_at < cutoff)
        prunable = and_(old, TurnRow.number > Conversation.floor, TurnRow.number <= Conversation.head)

        def prune(session: Session, conversation: Conversation) -> None:
            # The last old turn keeps its checkpoint: it is where the conversation resumes after undo.
            own = col(TurnRow.conversation_key) == conversation.key
            floor = session.exec(select(func.max(TurnRow.number)).where(own, prunable)).one()
            pruned = update(TurnRow).where(own, col(TurnRow.number) >= conversation.floor)
            session.exec(pruned.where(col(TurnRow.number) < floor).values(checkpoint=None))
            session.exec(
                pruned.where(col(TurnRow.number) <= floor).values(
                    trace=None, context_merges=[], memory_merges=[]
                )
            )
            if floor == conversation.tip:
                session.exec(delete(Receipt).where(col(Receipt.conversation_key) == conversation.key))
            conversation.floor = floor

        async for _ in self._each(select(TurnRow.number).where(prunable).exists(), prune):
            pass

    async def _each(
        self, condition: ColumnElement[bool], work: Callable[[Session, Conversation], T | None]
    ) -> AsyncIterator[tuple[str, T]]:
        """`work` must make the condition false. It is checked again once the conversation is ours."""
        query = select(Conversation.tenant, Conversation.id).where(condition).limit(_BATCH)

        def if_still_due(session: Session, conversation: Conversation) -> T | None:
            is_due = session.exec(query.where(Conversation.key == conversation.key)).first()
            return work(session, conversation) if is_due else None

        while due := await self._ledger.database.read(lambda session: session.exec(query).all()):
            for tenant, conversation_id in due:
                with suppress(ConversationNotFoundError):
                    if done := await self._ledger.claims.change(
                        Caller(tenant), conversation_id, if_still_due
                    ):
                        yield tenant, done


def _remove_stray_uploads(session: Session) -> None:
    """Inline files whose turn was lost in a crash."""
    stray = select(Document.id).where(
        col(Document.knowledge_base).startswith(ATTACHMENTS_PREFIX),
        Document.created_at < now() - _UPLOAD_GRACE,
        col(Document.id).not_in(select(Attachment.document_id)),
    )
    remove_unattached(session, session.exec(stray.limit(_BATCH)).all())
