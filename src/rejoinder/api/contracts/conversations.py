from datetime import UTC, datetime
from typing import Annotated, Any

from litestar import Request, Router, get, patch, post
from litestar.params import FromQuery, JSONBody, QueryParameter

from rejoinder.agents.conversations import NewConversation, Standing
from rejoinder.agents.definitions import DEFAULT_AGENT_ID
from rejoinder.agents.turns import TurnInput
from rejoinder.api.contracts.attachments import attached
from rejoinder.api.contracts.messages import bot_message, messages_of, user_message
from rejoinder.api.http import Call, Limit, Offset, PathName, allow
from rejoinder.api.http.errors import plain_body
from rejoinder.platform.access import Access
from rejoinder.platform.errors import InvalidInputError, RejoinderError
from rejoinder.platform.settings import Settings
from rejoinder.schemas.conversations import (
    ConversationList,
    ConversationStarted,
    ConversationSummary,
    Delivery,
    History,
    SendRequest,
    StartRequest,
    Status,
    StatusUpdate,
)

MAX_HISTORY_PAGE = 100


def error_body(error: RejoinderError, request: Request[Any, Any, Any] | None = None) -> dict[str, Any]:
    return plain_body(error) | ({"error": "invalid_message"} if isinstance(error, InvalidInputError) else {})


@post("/start", status_code=200)
async def begin_conversation(
    request: Call, data: JSONBody[StartRequest | None] = None
) -> ConversationStarted:
    """Start a conversation with a bot, and answer its first message if there is one."""
    data = data or StartRequest()
    caller, key = request.caller.acting_as(data.user_id), request.idempotency_key
    await request.services.limits.count_user("messages", caller)
    engine = request.services.conversations.engine
    first = TurnInput("conversations", data.initial_message, idempotency_key=key)
    opened = await engine.start(
        caller,
        NewConversation(data.bot_id or DEFAULT_AGENT_ID),
        TurnInput("conversations", idempotency_key=key),
    )
    conversation_id = opened.conversation.id
    answered = (
        await engine.take_turn(caller, conversation_id, first) if (first.message or "").strip() else None
    )
    return ConversationStarted(
        conversation_id=conversation_id,
        session_id=conversation_id,
        status="active",
        greeting=opened.turn.reply.text,
        reply=bot_message(answered.turn) if answered else None,
    )


async def send_message(request: Call, conversation_id: PathName, data: JSONBody[SendRequest]) -> Delivery:
    """Send a message, with any attachments, and wait for the bot's reply."""
    services, caller = request.services, request.caller.acting_as(data.user_id)
    await services.limits.count_user("messages", caller)
    if data.attachments:
        await services.conversations.transcripts.standing(caller, conversation_id)
    turn = TurnInput("conversations", data.content, idempotency_key=request.idempotency_key)
    async with attached(services, caller, turn, data.attachments or []) as turn:
        snapshot = await services.conversations.engine.take_turn(caller, conversation_id, turn)
    sent = user_message(snapshot.turn)
    return Delivery(message_id=sent.id, timestamp=sent.timestamp, reply=bot_message(snapshot.turn))


@get("/{conversation_id:str}/history")
async def read_history(
    request: Call,
    conversation_id: PathName,
    limit: Annotated[int, QueryParameter(ge=1)] = 50,
    before: FromQuery[str | None] = None,
    after: FromQuery[str | None] = None,
) -> History:
    """Up to 100 messages, oldest first: the latest, or with `after` the first that follow it."""
    await request.services.limits.count_user("history", request.caller)
    limit, since, until = min(limit, MAX_HISTORY_PAGE), _moment("after", after), _moment("before", before)
    # A turn at either end of the span may give no message.
    turns = await request.services.conversations.transcripts.between(
        request.caller, conversation_id, after=since, before=until, limit=limit + 3, latest=since is None
    )
    messages = [
        message
        for turn in turns
        for message in messages_of(turn)
        if (since is None or message.timestamp > since) and (until is None or message.timestamp < until)
    ]
    return History(messages=messages[:limit] if since else messages[-limit:], has_more=len(messages) > limit)


@get("/")
async def list_conversations(
    request: Call,
    bot_id: FromQuery[str | None] = None,
    status: FromQuery[Status | None] = None,
    limit: Limit = 50,
    offset: Offset = 0,
) -> ConversationList:
    """The conversations of the user `user_id`, the latest activity first."""
    await request.services.limits.count_user("list", request.caller)
    page, total = await request.services.conversations.transcripts.of_user(
        request.caller,
        agent_id=bot_id or None,
        archived=status == "archived" if status else None,
        limit=limit,
        offset=offset,
    )
    return ConversationList(conversations=await _summaries(request, page), total=total)


@patch("/{conversation_id:str}")
async def set_status(
    request: Call, conversation_id: PathName, data: JSONBody[StatusUpdate]
) -> ConversationSummary:
    """Archive a conversation, or make it active again."""
    await request.services.limits.count_session(request.caller, conversation_id)
    lifecycle = request.services.conversations.lifecycle
    standing = await lifecycle.archive(request.caller, conversation_id, archived=data.status == "archived")
    return (await _summaries(request, [standing]))[0]


async def _summaries(request: Call, page: list[Standing]) -> list[ConversationSummary]:
    names = {agent.id: agent.title for agent in await request.services.agents.available()}
    return [
        ConversationSummary(
            id=standing.id,
            bot_id=standing.agent_id,
            bot_name=names.get(standing.agent_id, standing.agent_id),
            last_message=standing.last_message,
            last_activity=standing.updated_at,
            status="archived" if standing.archived else "active",
        )
        for standing in page
    ]


def _moment(name: str, text: str | None) -> datetime | None:
    if not text:
        return None
    # The plus of an offset arrives as a space unless the client encoded it.
    head, space, offset = text.rpartition(" ")
    try:
        moment = datetime.fromisoformat(f"{head}+{offset}" if space and ":" in head else text)
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise InvalidInputError(f"{name}: give a time such as 2026-01-15T10:00:00Z.") from None


def routes(settings: Settings) -> Router:
    send = post(
        "/{conversation_id:str}/messages",
        status_code=200,
        request_max_body_size=settings.max_attachment_bytes,
    )
    return Router(
        "/api/conversations",
        route_handlers=[begin_conversation, send(send_message), read_history, list_conversations, set_status],
        opt=allow(Access.CHAT, error_body=error_body),
        tags=["Conversations"],
    )
