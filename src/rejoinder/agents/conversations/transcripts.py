"""Reads conversations. Turns in the redo cache show nowhere."""

from datetime import datetime

from sqlalchemy.orm import defer
from sqlmodel import Session, col, func, select
from sqlmodel.sql.expression import SelectOfScalar

from rejoinder.agents.conversations import records
from rejoinder.agents.conversations.ledger import Ledger
from rejoinder.agents.conversations.snapshots import Snapshot, Standing, turn_of
from rejoinder.platform.access import Caller
from rejoinder.platform.tables.conversations import Conversation, TurnRow
from rejoinder.schemas.turns import Turn


def turns_in_force(conversation: Conversation, *, traced: bool) -> SelectOfScalar[TurnRow]:
    unread = ["checkpoint", "context_merges", "memory_merges"] + ([] if traced else ["trace"])
    return (
        select(TurnRow)
        .where(TurnRow.conversation_key == conversation.key, TurnRow.number <= conversation.head)
        .options(*(defer(getattr(TurnRow, name)) for name in unread))
    )


class Transcripts:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    async def standing(self, caller: Caller, conversation_id: str) -> Standing:
        return await self._ledger.database.read(
            lambda session: self._ledger.standing(records.require(session, caller, conversation_id))
        )

    async def snapshot(
        self, caller: Caller, conversation_id: str, *, last: int | None = None, traced: bool = False
    ) -> Snapshot:
        """The conversation now, with its `last` turns, or all of them."""

        def work(session: Session) -> Snapshot:
            conversation = records.require(session, caller, conversation_id)
            query = (
                turns_in_force(conversation, traced=traced).order_by(col(TurnRow.number).desc()).limit(last)
            )
            turns = [turn_of(row, traced=traced) for row in session.exec(query)]
            return self._ledger.snapshot(session, conversation, turns[::-1])

        return await self._ledger.database.read(work)

    async def turns(
        self, caller: Caller, conversation_id: str, *, limit: int, offset: int, traced: bool
    ) -> tuple[list[Turn], int]:
        def work(session: Session) -> tuple[list[Turn], int]:
            conversation = records.require(session, caller, conversation_id)
            query = turns_in_force(conversation, traced=traced).order_by(col(TurnRow.number))
            total = conversation.head + (records.turn_row(session, conversation, 0) is not None)
            return [
                turn_of(row, traced=traced) for row in session.exec(query.limit(limit).offset(offset))
            ], total

        return await self._ledger.database.read(work)

    async def between(
        self,
        caller: Caller,
        conversation_id: str,
        *,
        after: datetime | None,
        before: datetime | None,
        limit: int,
        latest: bool,
    ) -> list[Turn]:
        """The `latest`, or earliest, turns that overlap a span of time; oldest first."""

        def work(session: Session) -> list[Turn]:
            query = turns_in_force(records.require(session, caller, conversation_id), traced=False)
            if after:
                query = query.where(TurnRow.answered_at > after)
            if before:
                query = query.where(TurnRow.asked_at < before)
            order = col(TurnRow.number).desc() if latest else col(TurnRow.number)
            turns = [turn_of(row, traced=False) for row in session.exec(query.order_by(order).limit(limit))]
            return turns[::-1] if latest else turns

        return await self._ledger.database.read(work)

    async def of_user(
        self, caller: Caller, *, agent_id: str | None, archived: bool | None, limit: int, offset: int
    ) -> tuple[list[Standing], int]:
        """The caller's conversations, the latest activity first."""
        conditions = [col(Conversation.tenant) == caller.tenant, col(Conversation.user_id) == caller.user]
        if agent_id is not None:
            conditions.append(col(Conversation.agent_id) == agent_id)
        if archived is not None:
            conditions.append(col(Conversation.archived) == archived)

        def work(session: Session) -> tuple[list[Standing], int]:
            query = (
                select(Conversation)
                .where(*conditions)
                .order_by(col(Conversation.updated_at).desc(), Conversation.key)
            )
            total = session.exec(select(func.count()).select_from(Conversation).where(*conditions)).one()
            return [
                self._ledger.standing(row) for row in session.exec(query.limit(limit).offset(offset))
            ], total

        return await self._ledger.database.read(work)
