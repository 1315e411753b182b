"""One change at a time to a conversation, in order of arrival, across every server.

On one server, requests wait in a first-in first-out lock. Between servers, a running turn holds and renews a
lease on the conversation's row, so a server that dies blocks the conversation only until the lease runs out.
"""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from datetime import timedelta
from typing import TypeVar

from sqlmodel import Session, col, update

from rejoinder.agents.conversations import records
from rejoinder.platform.access import Caller
from rejoinder.platform.clock import now
from rejoinder.platform.database import Database
from rejoinder.platform.errors import UnavailableError
from rejoinder.platform.ids import new_id
from rejoinder.platform.settings import Settings
from rejoinder.platform.tables.conversations import Conversation

T = TypeVar("T")

LEASE = timedelta(seconds=8)
_RENEW_SECONDS = 2
_FIRST_POLL_SECONDS = 0.005
_LONGEST_POLL_SECONDS = 0.05


class _ClaimedElsewhereError(Exception):
    pass


@dataclass
class _Line:
    lock: asyncio.Lock = field(default_factory=asyncio.Lock)
    length: int = 0


class Claims:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._settings = settings
        self._server = new_id()
        self._lines: dict[tuple[str, str], _Line] = {}
        self.pending = 0

    @asynccontextmanager
    async def queue(self, caller: Caller, conversation_id: str) -> AsyncIterator[None]:
        if self.pending >= self._settings.max_pending_turns:
            raise UnavailableError(
                "The server has too many messages waiting. Try again shortly.", retry_after=2
            )
        key = caller.tenant, conversation_id
        line = self._lines.setdefault(key, _Line())
        if line.length >= self._settings.max_queued_messages:
            raise UnavailableError("This conversation has too many messages waiting. Wait for their replies.")
        line.length += 1
        self.pending += 1
        try:
            async with line.lock:
                yield
        finally:
            self.pending -= 1
            line.length -= 1
            if not line.length:
                del self._lines[key]

    async def when_free(
        self,
        caller: Caller,
        conversation_id: str,
        work: Callable[[Session, Conversation | None], T],
        *,
        durable: bool = True,
    ) -> T:
        """From the head of the queue, run `work` in a transaction once no other server has a turn running."""

        def attempt(session: Session) -> T:
            self.lock(session, caller.tenant, conversation_id)
            conversation = records.find(session, caller, conversation_id)
            if conversation and conversation.claim:
                if self._is_running(conversation) and not self._is_ours(conversation):
                    raise _ClaimedElsewhereError
                self.release(conversation, "EXECUTION_INTERRUPTED")
            return work(session, conversation)

        pause = _FIRST_POLL_SECONDS
        deadline = now() + LEASE + timedelta(seconds=self._settings.turn_timeout_seconds)
        while now() < deadline:
            with suppress(_ClaimedElsewhereError):
                return await self._database.write(attempt, durable=durable)
            await asyncio.sleep(pause)
            pause = min(pause * 2, _LONGEST_POLL_SECONDS)
        raise UnavailableError("This conversation is busy on another server. Try again shortly.")

    async def change(
        self, caller: Caller, conversation_id: str, work: Callable[[Session, Conversation], T]
    ) -> T:
        """Change a conversation between two turns."""

        def on_existing(session: Session, conversation: Conversation | None) -> T:
            if conversation is None:
                raise records.ConversationNotFoundError(conversation_id)
            return work(session, conversation)

        async with self.queue(caller, conversation_id):
            return await self.when_free(caller, conversation_id, on_existing)

    def lock(self, session: Session, tenant: str, conversation_id: str) -> None:
        self._database.lock(session, "conversation", tenant, conversation_id)

    def take(self, conversation: Conversation) -> None:
        conversation.state = "IN_PROGRESS"
        conversation.claim, conversation.claimed_until = f"{self._server}:{new_id()}", now() + LEASE

    @staticmethod
    def release(conversation: Conversation, state: str) -> None:
        conversation.state, conversation.claim, conversation.claimed_until = state, None, None

    def still_held(self, session: Session, claimed: Conversation) -> Conversation | None:
        """The row as it is now, unless the lease ran out and someone else moved on."""
        self.lock(session, claimed.tenant, claimed.id)
        current = session.get(Conversation, claimed.key)
        return current if current and current.claim == claimed.claim else None

    async def keep_renewing(self, claimed: Conversation) -> None:
        held = col(Conversation.key) == claimed.key, col(Conversation.claim) == claimed.claim

        def renew(session: Session) -> None:
            session.exec(update(Conversation).where(*held).values(claimed_until=now() + LEASE))

        while True:
            await asyncio.sleep(_RENEW_SECONDS)
            with suppress(UnavailableError):
                await self._database.write(renew, durable=False)

    def state_of(self, conversation: Conversation) -> str:
        abandoned = conversation.claim is not None and not self._is_running(conversation)
        return "EXECUTION_INTERRUPTED" if abandoned else conversation.state

    def _is_ours(self, conversation: Conversation) -> bool:
        return (conversation.claim or "").startswith(self._server)

    def _is_running(self, conversation: Conversation) -> bool:
        # With no other server on the database, a stranger's claim is from before a crash.
        holder_may_live = self._database.dialect.shared or self._is_ours(conversation)
        return (
            holder_may_live and conversation.claimed_until is not None and conversation.claimed_until > now()
        )
