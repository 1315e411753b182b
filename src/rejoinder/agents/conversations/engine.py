import asyncio
import hashlib
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

from sqlmodel import Session

from rejoinder.agents.conversations import drafts, records
from rejoinder.agents.conversations.drafts import Draft
from rejoinder.agents.conversations.ledger import Ledger
from rejoinder.agents.conversations.snapshots import Snapshot
from rejoinder.agents.definitions import DEFAULT_AGENT_ID, AgentCatalog, AgentNotFoundError
from rejoinder.agents.graph import ConversationGraph
from rejoinder.agents.turns import TurnInput
from rejoinder.platform.access import Caller
from rejoinder.platform.errors import InvalidInputError, RejoinderError, UnavailableError
from rejoinder.platform.ids import new_id
from rejoinder.platform.tables.conversations import Conversation

T = TypeVar("T")


@dataclass(frozen=True)
class NewConversation:
    agent_id: str = DEFAULT_AGENT_ID
    environment: str | None = None
    """`None` is the agent's first."""


def fresh_id(caller: Caller, operation: str, idempotency_key: str | None) -> str:
    """A repeated request gets the same id, and so finds the first one's receipt."""
    if idempotency_key is None:
        return new_id()
    request = caller.tenant, caller.key_id, caller.user, operation, idempotency_key
    return hashlib.sha256(repr(request).encode()).hexdigest()[:32]


class Engine:
    def __init__(self, ledger: Ledger, graph: ConversationGraph) -> None:
        self._ledger = ledger
        self._graph = graph

    async def start(self, caller: Caller, new: NewConversation, request: TurnInput) -> Snapshot:
        """Begin a conversation with its opening: the agent's greeting, or a flow's first question."""
        conversation_id = fresh_id(
            caller, f"start {request.contract} {new.agent_id}", request.idempotency_key
        )
        return await self._take(caller, conversation_id, request, new, opening=True)

    async def take_turn(
        self,
        caller: Caller,
        conversation_id: str | None,
        request: TurnInput,
        new: NewConversation | None = None,
    ) -> Snapshot:
        """Run one turn and store it whole. With `new`, a missing or unknown id begins a conversation."""
        if request.message is not None and request.flow is None and not request.message.strip():
            raise InvalidInputError("The message is blank. Send at least one visible character.")
        conversation_id = conversation_id or fresh_id(caller, "turn", request.idempotency_key)
        return await self._take(caller, conversation_id, request, new, opening=False)

    async def _take(
        self,
        caller: Caller,
        conversation_id: str,
        request: TurnInput,
        new: NewConversation | None,
        *,
        opening: bool,
    ) -> Snapshot:
        def begin(session: Session, conversation: Conversation | None) -> Draft | Snapshot:
            if conversation is None:
                conversation = self._create(session, caller, conversation_id, request, new)
            elif done := records.receipt(
                session, conversation, "start" if opening else "turn", request.idempotency_key
            ):
                return Snapshot.model_validate(done.result)
            return drafts.begin(
                session, self._ledger, conversation, request, 0 if opening else conversation.head + 1
            )

        async with self._ledger.claims.queue(caller, conversation_id):
            begun = await self._claim(caller, conversation_id, begin)
            snapshot = await self._run(begun) if isinstance(begun, Draft) else begun
        streamed, text = begun.turn.streamed if isinstance(begun, Draft) else "", snapshot.turn.reply.text
        if request.on_text and text.startswith(streamed) and text != streamed:
            await request.on_text(text[len(streamed) :])
        return snapshot

    async def _claim(
        self,
        caller: Caller,
        conversation_id: str,
        begin: Callable[[Session, Conversation | None], Draft | Snapshot],
    ) -> Draft | Snapshot:
        # Not durable: losing the claim in a power cut loses nothing that was acknowledged.
        claiming = asyncio.ensure_future(
            self._ledger.claims.when_free(caller, conversation_id, begin, durable=False)
        )
        try:
            return await _uninterrupted(claiming)
        except asyncio.CancelledError:
            if claiming.done() and not claiming.cancelled() and not claiming.exception():
                begun = claiming.result()
                if isinstance(begun, Draft):
                    await _uninterrupted(self._abandon(begun, begun.state_before))
            raise

    def _create(
        self,
        session: Session,
        caller: Caller,
        conversation_id: str,
        request: TurnInput,
        new: NewConversation | None,
    ) -> Conversation:
        if new is None:
            raise records.ConversationNotFoundError(conversation_id)
        agent = AgentCatalog.find(session, new.agent_id, starting=True)
        if new.environment is not None and new.environment not in agent.environments:
            raise AgentNotFoundError(
                f"The agent '{agent.id}' is not deployed to '{new.environment}'. "
                f"Its environments are: {', '.join(agent.environments)}."
            )
        conversation = Conversation(
            tenant=caller.tenant,
            id=conversation_id,
            user_id=caller.user,
            agent_id=agent.id,
            environment=new.environment or agent.environments[0],
            contract=request.contract,
        )
        if caller.role == "user":
            # Else choosing a session id would be a way to read someone else's context.
            for document in self._ledger.context.read_all(session, records.context_owner(conversation)):
                caller.require_user(document.user_id, "session")
        session.add(conversation)
        return conversation

    async def _run(self, draft: Draft) -> Snapshot:
        ledger, turn = self._ledger, draft.turn
        renewing = asyncio.create_task(ledger.claims.keep_renewing(turn.conversation))
        deadline = asyncio.timeout(ledger.settings.turn_timeout_seconds)
        try:
            async with deadline:
                checkpoint = await self._graph.run(turn, draft.head)
            return await _uninterrupted(self._commit(draft, checkpoint))
        except BaseException as error:
            state = "EXECUTION_INTERRUPTED" if deadline.expired() else _state_after(error, draft)
            await _uninterrupted(self._abandon(draft, state))
            if isinstance(error, TimeoutError) and deadline.expired():
                raise UnavailableError(
                    "The turn took too long and was stopped; nothing was stored. "
                    "Send it again, or raise REJOINDER_TURN_TIMEOUT_SECONDS."
                ) from None
            raise
        finally:
            renewing.cancel()

    async def _commit(self, draft: Draft, checkpoint: bytes | None) -> Snapshot:
        ledger, turn = self._ledger, draft.turn
        snapshot = await ledger.database.write(
            lambda session: drafts.commit(session, ledger, draft, checkpoint)
        )
        await ledger.announce(
            turn.conversation.tenant, "turn", snapshot.conversation, snapshot.turn, turn.input.origin
        )
        return snapshot

    async def _abandon(self, draft: Draft, state: str) -> None:
        # If the database is the fault, the lease runs out and says the same.
        with suppress(UnavailableError):
            await self._ledger.database.write(
                lambda session: drafts.abandon(session, self._ledger, draft, state)
            )


def _state_after(error: BaseException, draft: Draft) -> str:
    if not isinstance(error, Exception):
        return "EXECUTION_INTERRUPTED"
    refused = isinstance(error, RejoinderError) and error.status < 500
    return draft.state_before if refused else "ERROR"


async def _uninterrupted(work: Awaitable[T]) -> T:
    """Finish `work` even when the caller is cancelled, as a dropped stream is."""
    task = asyncio.ensure_future(work)
    try:
        return await asyncio.shield(task)
    except asyncio.CancelledError:
        await asyncio.gather(asyncio.shield(task), return_exceptions=True)
        raise
