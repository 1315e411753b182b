"""Ending, archiving, rating and deleting conversations."""

from collections.abc import Iterable

from sqlmodel import Session, col, select

from rejoinder.agents.conversations import records
from rejoinder.agents.conversations.ledger import Ledger
from rejoinder.agents.conversations.snapshots import Standing
from rejoinder.platform.access import Caller
from rejoinder.platform.clock import now
from rejoinder.platform.documents import remove_document
from rejoinder.platform.errors import NotFoundError
from rejoinder.platform.tables.conversations import Attachment, Conversation
from rejoinder.platform.tables.documents import Document
from rejoinder.schemas.turns import Feedback


def remove_unattached(session: Session, document_ids: Iterable[str]) -> None:
    # Locked, or two conversations that go at the same moment would each leave their shared file to the other.
    documents = select(Document).where(col(Document.id).in_(list(document_ids))).order_by(Document.id)
    for document in session.exec(documents.with_for_update()).all():
        holders = select(Attachment).where(Attachment.document_id == document.id)
        if session.exec(holders.limit(1)).first() is None:
            remove_document(session, document)


class Lifecycle:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    async def end(self, caller: Caller, conversation_id: str) -> Standing:
        def work(session: Session, conversation: Conversation) -> Standing:
            records.drop_turns_after(session, conversation, conversation.head)
            conversation.state, conversation.updated_at, conversation.left_contract = "ENDED", now(), True
            return self._ledger.standing(conversation)

        standing = await self._ledger.claims.change(caller, conversation_id, work)
        await self._ledger.announce(caller.tenant, "ended", standing)
        return standing

    async def archive(self, caller: Caller, conversation_id: str, *, archived: bool) -> Standing:
        def work(session: Session, conversation: Conversation) -> Standing:
            conversation.archived, conversation.left_contract = archived, True
            return self._ledger.standing(conversation)

        return await self._ledger.claims.change(caller, conversation_id, work)

    async def rate(self, caller: Caller, conversation_id: str, feedback: Feedback) -> None:
        def work(session: Session, conversation: Conversation) -> None:
            row = records.turn_row(session, conversation, feedback.turn)
            if row is None or row.number > conversation.head:
                raise NotFoundError(f"This conversation has no turn {feedback.turn}.")
            row.rating, row.comment = feedback.rating, feedback.comment

        await self._ledger.claims.change(caller, conversation_id, work)

    async def delete(self, caller: Caller, conversation_id: str) -> None:
        standing = await self._ledger.claims.change(caller, conversation_id, self.remove)
        await self._ledger.announce(caller.tenant, "deleted", standing)

    async def discard_uploads(self, document_ids: list[str]) -> None:
        """Remove the inline files of a message whose turn was not stored."""
        await self._ledger.database.write(lambda session: remove_unattached(session, document_ids))

    def remove(self, session: Session, conversation: Conversation) -> Standing:
        """Take a conversation with its turns, checkpoints, context and attachments."""
        standing = self._ledger.standing(conversation)
        held = session.exec(
            select(Attachment.document_id).where(Attachment.conversation_key == conversation.key)
        ).all()
        self._ledger.context.erase(session, records.context_owner(conversation))
        session.delete(conversation)
        session.flush()
        remove_unattached(session, held)
        return standing
