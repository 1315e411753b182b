"""Each agent as a model of OpenAI's Chat Completions."""

import time
from collections.abc import Awaitable, Callable, Sequence
from typing import Any

from litestar import Request, Response, Router, get, post
from litestar.params import JSONBody

from rejoinder.agents.conversations import NewConversation, Snapshot
from rejoinder.agents.definitions import AgentNotFoundError
from rejoinder.agents.models import CUT_SHORT, tokens_in
from rejoinder.agents.responding import InputWithHistory
from rejoinder.api.http import Call, InvalidFieldsError, PathName, allow
from rejoinder.api.interop.histories import Histories
from rejoinder.api.interop.rendering import footer_of, without_footer
from rejoinder.api.streaming import EventStream, Send, event
from rejoinder.platform.access import Access
from rejoinder.platform.errors import InvalidInputError, RejoinderError
from rejoinder.platform.ids import new_id
from rejoinder.schemas.fields import MAX_MESSAGE_CHARACTERS
from rejoinder.schemas.openai import (
    AssistantMessage,
    Choice,
    Completion,
    CompletionRequest,
    Grounding,
    Message,
    Model,
    ModelList,
    Usage,
)

_DEFAULT_TOKENS, _MOST_TOKENS = 1000, 4000
_ERROR_TYPES = {401: "authentication_error", 403: "permission_error", 429: "rate_limit_error"}


def error_body(error: RejoinderError, request: Request[Any, Any, Any]) -> dict[str, Any]:
    kind = _ERROR_TYPES.get(error.status, "invalid_request_error" if error.status < 500 else "server_error")
    code = "model_not_found" if isinstance(error, AgentNotFoundError) else error.code
    field = error.faults[0].field if isinstance(error, InvalidFieldsError) else None
    return {"error": {"message": error.message, "type": kind, "param": field, "code": code}}


@get("/models")
async def list_models(request: Call) -> ModelList:
    """The agents."""
    await request.services.limits.count_user("user", request.caller)
    return ModelList(data=await _models(request))


@get("/models/{model:str}")
async def read_model(request: Call, model: PathName) -> Model:
    await request.services.limits.count_user("user", request.caller)
    return await _model(request, model)


@post("/chat/completions", status_code=200)
async def complete_chat(request: Call, data: JSONBody[CompletionRequest]) -> Response[Completion]:
    """Answer the last message. System messages and tools are ignored: the agent has its own."""
    identity = {"id": f"chatcmpl-{new_id()}", "created": int(time.time()), "model": data.model}
    if not data.stream:
        return Response(await _complete(request, data, identity))

    async def produce(send: Send) -> None:
        head, has_begun = identity | {"object": "chat.completion.chunk"}, False

        async def send_text(text: str) -> None:
            nonlocal has_begun
            delta = {"content": text} if has_begun else {"role": "assistant", "content": text}
            has_begun = True
            await send(event(head | {"choices": [{"index": 0, "delta": delta, "finish_reason": None}]}))

        completion = await _complete(request, data, identity, send_text)
        last = {"index": 0, "delta": {}, "finish_reason": completion.choices[0].finish_reason}
        await send(
            event(head | {"choices": [last]} | completion.model_dump(include=set(Grounding.model_fields)))
        )
        if data.stream_options and data.stream_options.include_usage:
            await send(event(head | {"choices": [], "usage": completion.usage.model_dump()}))
        await send(b"data: [DONE]\n\n")

    return EventStream(produce, lambda error: event(error_body(error, request)))


async def _models(request: Call) -> list[Model]:
    return [Model(id=agent.id, name=agent.title) for agent in await request.services.agents.available()]


async def _model(request: Call, name: str) -> Model:
    if model := next((model for model in await _models(request) if model.id == name), None):
        return model
    raise AgentNotFoundError(f"There is no model '{name}'. GET /v1/models lists them; try 'default'.")


async def _complete(
    request: Call,
    data: CompletionRequest,
    identity: dict[str, Any],
    on_text: Callable[[str], Awaitable[None]] | None = None,
) -> Completion:
    services, caller, sent = request.services, request.caller.acting_as(data.user), list[str]()
    history, message = _exchanges(data.messages)
    await services.limits.count_session(caller, data.session_id)
    await _model(request, data.model)

    async def relay(text: str) -> None:
        if on_text and text:
            sent.append(text)
            await on_text(text)

    histories, key = Histories(services, caller, data.model), request.idempotency_key
    session_id = data.session_id or await histories.resume(history, key)
    if session_id and not data.session_id:
        await services.limits.count("session", caller.tenant, session_id)
    turn = InputWithHistory(
        "openai",
        message,
        history=[
            (question[:MAX_MESSAGE_CHARACTERS], answer[:MAX_MESSAGE_CHARACTERS])
            for question, answer in history
        ],
        require_sources=data.require_sources,
        temperature=data.temperature,
        max_tokens=min(data.max_completion_tokens or data.max_tokens or _DEFAULT_TOKENS, _MOST_TOKENS),
        idempotency_key=key,
        on_text=relay if on_text else None,
    )
    snapshot = await services.conversations.engine.take_turn(
        caller, session_id, turn, NewConversation(data.model)
    )
    reply = snapshot.turn.reply
    request.note(session_id=snapshot.conversation.id, turn=snapshot.turn.number, characters=len(message))
    # This protocol cannot take text back, so a reply that replaces what was sent follows it.
    if on_text and "".join(sent) != reply.text:
        await relay(f"\n\n{reply.text}")
    await relay(footer_of(reply))
    content = "".join(sent) if on_text else reply.text + footer_of(reply)
    if data.session_id is None:
        exchange = message, without_footer(content)
        await histories.remember([*history, exchange], snapshot.conversation.id, snapshot.turn.number)
    return _completion(snapshot, content, data, identity)


def _exchanges(messages: Sequence[Message]) -> tuple[list[tuple[str, str]], str]:
    """The history in pairs, and the new message. Several in a row from one side count as one."""
    spoken = [message for message in messages if message.role in ("user", "assistant")]
    if not spoken or spoken[-1].role != "user":
        raise InvalidInputError("messages: the last one must have the role 'user'.")
    if isinstance(parts := spoken[-1].content, list) and any(part.type != "text" for part in parts):
        raise InvalidInputError("messages: only text is understood. Add a file with POST /api/v1/documents.")
    pairs: list[tuple[list[str], list[str]]] = []
    for message in spoken:
        if message.role == "user" and (not pairs or pairs[-1][1]):
            pairs.append(([], []))
        if pairs:
            pairs[-1][message.role == "assistant"].append(message.text)
    *history, (message_text, _) = [
        ("\n\n".join(asked), without_footer("\n\n".join(said))) for asked, said in pairs
    ]
    if len(message_text) > MAX_MESSAGE_CHARACTERS:
        raise InvalidInputError(
            f"messages: the last one has more than {MAX_MESSAGE_CHARACTERS:,} characters."
        )
    return history, message_text


def _completion(
    snapshot: Snapshot, content: str, data: CompletionRequest, identity: dict[str, Any]
) -> Completion:
    reply, trace = snapshot.turn.reply, snapshot.turn.trace
    attempts = trace.model.get("attempts", []) if trace and trace.model else []
    finishes = [attempt.get("finish") for attempt in attempts if attempt["purpose"] == "answer"]
    was_cut = reply.written_by == "model" and any(finish in CUT_SHORT for finish in finishes[-1:])
    asked, said = sum(tokens_in(message.text) for message in data.messages), tokens_in(reply.text)
    choice = Choice(
        message=AssistantMessage(content=content),
        finish_reason="content_filter" if reply.intent == "blocked" else "length" if was_cut else "stop",
    )
    return Completion(
        **identity,
        choices=[choice],
        usage=Usage(prompt_tokens=asked, completion_tokens=said, total_tokens=asked + said),
        session_id=snapshot.conversation.id,
        sources=reply.sources,
        has_relevant_content=bool(reply.found),
        written_by=reply.written_by,
    )


router = Router(
    "/v1",
    route_handlers=[list_models, read_model, complete_chat],
    opt=allow(Access.CHAT, error_body=error_body),
    tags=["OpenAI"],
)
