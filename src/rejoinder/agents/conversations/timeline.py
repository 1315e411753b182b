"""Undo, redo and fork. They move a pointer and reverse or replay stored merges; nothing runs again."""

from collections.abc import Callable

from sqlalchemy import JSON, literal
from sqlmodel import Session, col, insert, select

from rejoinder.agents.conversations import records
from rejoinder.agents.conversations.engine import fresh_id
from rejoinder.agents.conversations.ledger import Ledger
from rejoinder.agents.conversations.snapshots import Standing, turn_of
from rejoinder.agents.graph import state_in
from rejoinder.platform.access import Caller
from rejoinder.platform.clock import now
from rejoinder.platform.context import replay, reverse
from rejoinder.platform.errors import ConflictError, InvalidInputError
from rejoinder.platform.tables.conversations import Attachment, Conversation, Receipt, TurnRow


class Timeline:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    async def undo(
        self, caller: Caller, conversation_id: str, idempotency_key: str | None = None
    ) -> Standing:
        return await self._step(caller, conversation_id, "undo", self._undo, idempotency_key)

    async def redo(
        self, caller: Caller, conversation_id: str, idempotency_key: str | None = None
    ) -> Standing:
        return await self._step(caller, conversation_id, "redo", self._redo, idempotency_key)

    async def fork(
        self,
        caller: Caller,
        conversation_id: str,
        number: int | None = None,
        idempotency_key: str | None = None,
    ) -> Standing:
        """A new conversation as this one stood after turn `number`. Long-term properties stay shared."""
        fork_id = fresh_id(caller, f"fork {conversation_id}", idempotency_key)

        def work(session: Session, source: Conversation) -> Standing:
            at = source.head if number is None else number
            fork = records.find(session, caller, fork_id) or self._fork(session, source, fork_id, at)
            return self._ledger.standing(fork)

        return await self._ledger.claims.change(caller, conversation_id, work)

    async def _step(
        self,
        caller: Caller,
        conversation_id: str,
        kind: str,
        move: Callable[[Session, Conversation], TurnRow],
        idempotency_key: str | None,
    ) -> Standing:
        def work(session: Session, conversation: Conversation) -> tuple[Standing, TurnRow | None]:
            if done := records.receipt(session, conversation, kind, idempotency_key):
                return Standing.model_validate(done.result), None
            records.require_open(conversation)
            row = move(session, conversation)
            conversation.state, conversation.updated_at, conversation.left_contract = "READY", now(), True
            standing = self._ledger.standing(conversation)
            if idempotency_key:
                key = records.receipt_key(kind, idempotency_key)
                session.add(
                    Receipt(
                        conversation_key=conversation.key, key=key, result=standing.model_dump(mode="json")
                    )
                )
            return standing, row

        standing, row = await self._ledger.claims.change(caller, conversation_id, work)
        if row:
            await self._ledger.announce(caller.tenant, kind, standing, turn_of(row, traced=False))
        return standing

    def _undo(self, session: Session, conversation: Conversation) -> TurnRow:
        row = records.turn_row(session, conversation, conversation.head)
        if row is None or conversation.head <= conversation.floor:
            raise ConflictError("There is nothing to undo.")
        store = self._ledger.context
        store.travel(session, records.context_owner(conversation), reversed(row.context_merges), reverse)
        store.travel(session, records.memory_owner(conversation), reversed(row.memory_merges), reverse)
        records.move_head(
            conversation, row.number - 1, records.turn_row(session, conversation, row.number - 1)
        )
        records.drop_turns_after(
            session, conversation, conversation.head + self._ledger.settings.redo_cache_size
        )
        return row

    def _redo(self, session: Session, conversation: Conversation) -> TurnRow:
        row = records.turn_row(session, conversation, conversation.head + 1)
        if row is None:
            raise ConflictError("There is nothing to redo. A new message clears what was undone.")
        store = self._ledger.context
        store.travel(session, records.context_owner(conversation), row.context_merges, replay)
        store.travel(session, records.memory_owner(conversation), row.memory_merges, replay)
        records.move_head(conversation, row.number, row)
        return row

    def _fork(self, session: Session, source: Conversation, fork_id: str, number: int) -> Conversation:
        if not source.floor <= number <= source.head:
            raise InvalidInputError(
                f"Turn {number} cannot be forked. Choose one from {source.floor} to {source.head}."
            )
        inherited = {"tenant", "user_id", "agent_id", "agent_version", "environment", "contract", "floor"}
        fork = Conversation(
            id=fork_id, tip=number, left_contract=True, **source.model_dump(include=inherited)
        )
        fork.flow_expires_at = source.flow_expires_at
        head = records.turn_row(session, source, number)
        records.move_head(fork, number, head)
        session.add(fork)
        session.flush()

        # Undo in the fork must not reach what the original wrote to the user's memory.
        fresh = {"conversation_key": literal(fork.key), "memory_merges": literal([], JSON)}
        columns = {name: fresh.get(name, getattr(TurnRow, name)) for name in TurnRow.model_fields}
        del columns["rating"], columns["comment"]
        own = col(TurnRow.conversation_key) == source.key
        copied = select(*columns.values()).where(own, col(TurnRow.number) <= number)
        session.exec(insert(TurnRow).from_select(list(columns), copied))
        attached_by_then = select(Attachment.document_id).where(
            Attachment.conversation_key == source.key,
            col(Attachment.document_id).in_(
                state_in(head.checkpoint if head else None).get("attachments", [])
            ),
        )
        for document_id in session.exec(attached_by_then).all():
            session.add(Attachment(conversation_key=fork.key, document_id=document_id))

        store, owner = self._ledger.context, records.context_owner(fork)
        store.copy(session, records.context_owner(source), owner)
        later = select(TurnRow.context_merges).where(
            own, col(TurnRow.number).between(number + 1, source.head)
        )
        for merges in session.exec(later.order_by(col(TurnRow.number).desc())).all():
            store.travel(session, owner, reversed(merges), reverse)
        return fork
