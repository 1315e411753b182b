from collections.abc import Awaitable, Callable
from http import HTTPStatus
from typing import Any

from litestar import Request, Response, Router, delete, get, post
from litestar.params import JSONBody

from rejoinder.agents.conversations import NewConversation, Snapshot
from rejoinder.agents.turns import TurnInput
from rejoinder.api.contracts.messages import messages_of
from rejoinder.api.http import Call, InvalidFieldsError, PathName, allow
from rejoinder.api.streaming import EventStream, Send, event
from rejoinder.platform.access import Access
from rejoinder.platform.errors import RateLimitedError, RejoinderError
from rejoinder.schemas.chat import ChatRequest, ChatResponse, HistoryEntry, SessionCleared, SessionDetails

_EVENTS = "text/event-stream"
_NO_MESSAGE = "Message field is required and must be at least 1 character long"


def error_body(error: RejoinderError, request: Request[Any, Any, Any]) -> dict[str, Any]:
    message, details = error.message, dict(error.details)
    if isinstance(error, InvalidFieldsError):
        fault = error.faults[0]
        details["field"] = fault.field
        if fault.field == "message" and fault.rule in ("missing", "string_too_short"):
            message = _NO_MESSAGE
    elif isinstance(error, RateLimitedError):
        message, details["hint"] = "Rate limit exceeded", error.message
    elif error.status == HTTPStatus.INTERNAL_SERVER_ERROR:
        message, details["hint"] = "Internal server error during chat processing", error.message
    return {"error": HTTPStatus(error.status).phrase, "message": message} | (
        {"details": details} if details else {}
    )


async def answer(
    request: Call, data: ChatRequest, on_text: Callable[[str], Awaitable[None]] | None = None
) -> ChatResponse:
    caller = request.caller.acting_as(data.user_id)
    request.note(session_id=data.session_id, characters=len(data.message), max_tokens=data.max_tokens)
    await request.services.limits.count_session(caller, data.session_id)
    turn = TurnInput(
        contract="chat",
        message=data.message,
        knowledge_bases=data.knowledge_bases,
        metadata=data.metadata,
        require_sources=data.require_sources,
        temperature=data.temperature if "temperature" in data.model_fields_set else None,
        max_tokens=data.max_tokens,
        idempotency_key=request.idempotency_key,
        on_text=on_text,
    )
    engine = request.services.conversations.engine
    snapshot = await engine.take_turn(caller, data.session_id, turn, NewConversation(data.agent_id))
    request.note(session_id=snapshot.conversation.id, turn=snapshot.turn.number)
    return _response(snapshot)


def _response(snapshot: Snapshot) -> ChatResponse:
    reply, trace = snapshot.turn.reply, snapshot.turn.trace
    return ChatResponse(
        session_id=snapshot.conversation.id,
        response=reply.text,
        sources=reply.sources,
        conversation_turn=snapshot.turn.number,
        has_relevant_content=bool(reply.found),
        timestamp=snapshot.turn.answered_at,
        quick_replies=reply.quick_replies,
        buttons=reply.buttons,
        flow=reply.flow,
        written_by=reply.written_by,
        fallback_reason=trace.model.get("fallback") if trace and trace.model else None,
        score=reply.score,
    )


def _streamed(request: Call, data: ChatRequest) -> EventStream:
    async def produce(send: Send) -> None:
        response = await answer(request, data, lambda text: send(event({"content": text}, "delta")))
        await send(event(response.model_dump(mode="json"), "done"))

    return EventStream(produce, lambda error: event(error_body(error, request), "error"))


@post("/chat", status_code=200)
async def chat(request: Call, data: JSONBody[ChatRequest]) -> Response[ChatResponse]:
    """Send a message and get a reply with its sources. An unknown `session_id` starts that session."""
    if data.stream or request.accept.best_match(["application/json", _EVENTS]) == _EVENTS:
        return _streamed(request, data)
    return Response(await answer(request, data))


@post("/chat/stream", status_code=200, media_type=_EVENTS)
async def chat_stream(request: Call, data: JSONBody[ChatRequest]) -> Response[str]:
    """The same as server-sent events: a `delta` for each checked sentence, then `done` or `error`."""
    return _streamed(request, data)


@get("/session/{session_id:str}")
async def read_session(request: Call, session_id: PathName) -> SessionDetails:
    """A session and its whole history."""
    await request.services.limits.count_session(request.caller, session_id)
    snapshot = await request.services.conversations.transcripts.snapshot(request.caller, session_id)
    return SessionDetails(
        session_id=session_id,
        created_at=snapshot.conversation.created_at,
        updated_at=snapshot.conversation.updated_at,
        conversation_history=[
            HistoryEntry(
                role="user" if message.sender == "user" else "assistant",
                content=message.content,
                sources=message.sources,
                timestamp=message.timestamp,
            )
            for turn in snapshot.turns
            for message in messages_of(turn)
        ],
    )


@delete("/session/{session_id:str}", status_code=200)
async def delete_session(request: Call, session_id: PathName) -> SessionCleared:
    """Delete a session with its checkpoints, context and attachments."""
    await request.services.limits.count_session(request.caller, session_id)
    await request.services.conversations.lifecycle.delete(request.caller, session_id)
    return SessionCleared(message="Session cleared successfully", session_id=session_id)


router = Router(
    "/api/v1",
    route_handlers=[chat, chat_stream, read_session, delete_session],
    opt=allow(Access.CHAT, error_body=error_body),
    tags=["Chat"],
)
