"""The two transactions of a turn: one claims the conversation and reads its head, one stores the result."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

from sqlmodel import Session, col, select

from rejoinder.agents.conversations import records
from rejoinder.agents.conversations.ledger import Ledger
from rejoinder.agents.conversations.snapshots import Snapshot, turn_of
from rejoinder.agents.definitions import AgentCatalog
from rejoinder.agents.graph import state_in
from rejoinder.agents.turns import TurnContext, TurnInput, TurnMemory, visible_properties
from rejoinder.agents.turns.memory import Context
from rejoinder.platform.clock import now
from rejoinder.platform.errors import InvalidInputError, TooLargeError, UnavailableError
from rejoinder.platform.tables.conversations import Attachment, Conversation, Receipt, TurnRow
from rejoinder.platform.tables.documents import ATTACHMENTS_PREFIX, Document

MAX_ATTACHMENTS = 100
_TICK = timedelta(milliseconds=1)


@dataclass(frozen=True)
class Draft:
    turn: TurnContext
    head: bytes | None
    asked_at: datetime
    state_before: str


def begin(
    session: Session, ledger: Ledger, conversation: Conversation, request: TurnInput, number: int
) -> Draft:
    records.require_open(conversation)
    head = records.turn_row(session, conversation, conversation.head)
    checkpoint = head.checkpoint if head else None
    state = state_in(checkpoint)
    memory = TurnMemory(
        state,
        ledger.long_term(session, conversation),
        partial(_load_context, ledger, conversation),
        ledger.settings.max_properties_bytes,
    )
    for given in request.properties:
        memory.set_property(given.name, given.value, given.scope)
    turn = TurnContext(
        conversation=conversation,
        number=number,
        agent=AgentCatalog.find(session, conversation.agent_id),
        input=request,
        memory=memory,
        message=request.message or "",
        flow_expires_at=conversation.flow_expires_at,
    )
    if request.attachments or request.uploads:
        _check_attachments(session, turn, len(turn.attachments(state)))
    draft = Draft(turn, checkpoint, _moment_after(head.answered_at if head else None), conversation.state)
    ledger.claims.take(conversation)
    return draft


def commit(session: Session, ledger: Ledger, draft: Draft, checkpoint: bytes | None) -> Snapshot:
    turn = draft.turn
    conversation = ledger.claims.still_held(session, turn.conversation)
    if conversation is None:
        raise UnavailableError(
            "The conversation moved on while this turn ran, so it was not stored. Send it again."
        )
    records.drop_turns_after(session, conversation, conversation.head)
    row = _turn_row(session, ledger, draft, checkpoint)
    session.add(row)
    session.add_all(Attachment(conversation_key=conversation.key, document_id=d) for d in turn.input.uploads)

    records.move_head(conversation, turn.number, row)
    ledger.claims.release(conversation, "ERROR" if turn.failed else "READY")
    conversation.tip, conversation.updated_at = turn.number, row.answered_at
    conversation.agent_version, conversation.flow_expires_at = turn.agent.version, turn.flow_expires_at
    conversation.left_contract |= turn.input.contract != conversation.contract
    for hook in turn.on_commit:
        session.flush()
        hook(session)

    state = state_in(checkpoint)
    snapshot = Snapshot(
        conversation=ledger.standing(conversation),
        turns=[turn_of(row, traced=True)],
        properties=visible_properties(state, turn.memory.long_term),
        flow=state.get("flow"),
    )
    if key := turn.input.idempotency_key:
        key = records.receipt_key("start" if turn.is_opening else "turn", key)
        session.add(
            Receipt(conversation_key=conversation.key, key=key, result=snapshot.model_dump(mode="json"))
        )
    return snapshot


def abandon(session: Session, ledger: Ledger, draft: Draft, state: str) -> None:
    conversation = ledger.claims.still_held(session, draft.turn.conversation)
    if conversation and draft.turn.is_opening:
        session.delete(conversation)
    elif conversation:
        ledger.claims.release(conversation, state)
        conversation.flow_expires_at = draft.turn.flow_expires_at


def _turn_row(session: Session, ledger: Ledger, draft: Draft, checkpoint: bytes | None) -> TurnRow:
    turn, store = draft.turn, ledger.context
    conversation, memory = turn.conversation, turn.memory
    session_owner = records.context_owner(conversation)
    context_merges = [
        store.merge(session, session_owner, namespace, values, ttl_seconds=ttl, user_id=conversation.user_id)
        for namespace, values, ttl in memory.context_writes
    ]
    memory_merges = []
    if memory.long_term_writes:
        memory_merges.append(
            store.merge(session, records.memory_owner(conversation), "", memory.long_term_writes)
        )
    turn.trace.changes += memory.changes
    if turn.reply.http_calls:
        turn.trace.notes.append(
            "This turn made outside calls. Undo does not reverse them, and redo does not repeat them."
        )
    return TurnRow(
        conversation_key=conversation.key,
        number=turn.number,
        asked_at=draft.asked_at,
        answered_at=_moment_after(draft.asked_at),
        found=turn.reply.found,
        message=None if turn.input.message is None else turn.message,
        reply=turn.reply.model_dump(mode="json", exclude_defaults=True),
        properties=memory.values,
        context_merges=[merge.model_dump(mode="json") for merge in context_merges],
        memory_merges=[merge.model_dump(mode="json") for merge in memory_merges],
        checkpoint=checkpoint,
        trace=turn.trace.model_dump(mode="json", exclude_defaults=True),
    )


def _moment_after(earlier: datetime | None) -> datetime:
    """No two messages of a conversation share a millisecond, so a timestamp is an exact page boundary."""
    moment = now()
    moment = moment.replace(microsecond=moment.microsecond // 1000 * 1000)
    return max(moment, earlier + _TICK) if earlier else moment


async def _load_context(ledger: Ledger, conversation: Conversation) -> Context:
    owner = records.context_owner(conversation)
    documents = await ledger.database.read(lambda session: ledger.context.read_all(session, owner))
    return {document.namespace: document.entries for document in documents}


def _check_attachments(session: Session, turn: TurnContext, count: int) -> None:
    if count > MAX_ATTACHMENTS:
        raise TooLargeError(f"A conversation holds at most {MAX_ATTACHMENTS} attachments. Start a new one.")
    own = select(Attachment.document_id).where(Attachment.conversation_key == turn.conversation.key)
    reachable = select(Document.id).where(
        Document.tenant == turn.conversation.tenant,
        col(Document.id).in_(turn.input.attachments),
        ~col(Document.knowledge_base).startswith(ATTACHMENTS_PREFIX) | col(Document.id).in_(own),
    )
    if unknown := set(turn.input.attachments) - set(session.exec(reachable)):
        raise InvalidInputError(
            f"No document has the id '{min(unknown)}'. Upload it first, or attach it inline."
        )
