from typing import Annotated, Any

from litestar import MediaType, Response, Router, get, post
from litestar.params import JSONBody, QueryParameter

from rejoinder.agents.conversations import NewConversation
from rejoinder.agents.turns import TurnInput
from rejoinder.api.contracts.agent_steps import conversation_memory, properties_in
from rejoinder.api.http import Call, PathName, allow, validated
from rejoinder.api.http.openapi import accepts
from rejoinder.api.http.request import Connection, caller_of, note, services_of
from rejoinder.platform.access import Access
from rejoinder.platform.decoding import decode_text
from rejoinder.schemas.agents import (
    AgentInfo,
    AgentList,
    AgentMessage,
    ConversationMemory,
    ForkRequest,
    Started,
)

Detailed = Annotated[bool, QueryParameter(name="returnDetailed")]
CurrentStepOnly = Annotated[bool, QueryParameter(name="returnCurrentStepOnly")]


async def _count(request: Connection) -> None:
    if request.scope.get("method") == "OPTIONS":
        return
    conversation_id = request.path_params.get("conversation_id")
    note(request, session_id=conversation_id)
    await services_of(request).limits.count_session(caller_of(request), conversation_id)


def _created(conversation_id: str) -> Response[Started]:
    return Response(
        Started(conversation_id=conversation_id), headers={"Location": f"/agents/{conversation_id}"}
    )


def _done() -> Response[bytes]:
    return Response(b"", media_type=MediaType.TEXT)


@get("/")
async def list_agents(request: Call) -> AgentList:
    """The agents that a conversation can start with."""
    agents = await request.services.agents.available()
    return AgentList(
        agents=[AgentInfo.model_validate(dict(agent) | {"name": agent.title}) for agent in agents]
    )


@post("/{agent_id:str}/start")
async def start_conversation(
    request: Call,
    agent_id: PathName,
    data: JSONBody[dict[str, Any] | None] = None,
    environment: Annotated[str, QueryParameter(max_length=200)] = "production",
) -> Response[Started]:
    """Start a conversation for the user `userId`. The body is an optional context map."""
    opening = TurnInput("agents", properties=properties_in(data), idempotency_key=request.idempotency_key)
    engine = request.services.conversations.engine
    snapshot = await engine.start(request.caller, NewConversation(agent_id, environment), opening)
    return _created(snapshot.conversation.id)


@post("/{conversation_id:str}", status_code=200, operation_class=accepts(AgentMessage, or_text=True))
async def send_input(
    request: Call, conversation_id: PathName, detailed: Detailed = False, current_only: CurrentStepOnly = True
) -> ConversationMemory:
    """Send a message, as JSON or as plain text."""
    media_type, options = request.content_type
    if media_type == MediaType.TEXT:
        body = {"input": decode_text(await request.body(), options.get("charset"))}
    else:
        body = await request.json()
    data = validated(AgentMessage, body)
    turn = TurnInput(
        "agents", data.input, properties=properties_in(data.context), idempotency_key=request.idempotency_key
    )
    conversations, detailed = request.services.conversations, detailed and request.caller.sees_traces
    snapshot = await conversations.engine.take_turn(request.caller, conversation_id, turn)
    if not current_only:
        whole = await conversations.transcripts.snapshot(request.caller, conversation_id, traced=detailed)
        snapshot.turns[:0] = [earlier for earlier in whole.turns if earlier.number < snapshot.turn.number]
    return conversation_memory(snapshot, detailed=detailed)


@get("/{conversation_id:str}")
async def read_memory(
    request: Call,
    conversation_id: PathName,
    detailed: Detailed = False,
    current_only: CurrentStepOnly = False,
) -> ConversationMemory:
    """A conversation's state, properties and steps."""
    detailed = detailed and request.caller.sees_traces
    snapshot = await request.services.conversations.transcripts.snapshot(
        request.caller, conversation_id, last=1 if current_only else None, traced=detailed
    )
    return conversation_memory(snapshot, detailed=detailed)


@get("/{conversation_id:str}/undo", media_type=MediaType.JSON)
async def can_undo(request: Call, conversation_id: PathName) -> bool:
    """Whether there is a turn to undo."""
    return (
        await request.services.conversations.transcripts.standing(request.caller, conversation_id)
    ).undo_available


@get("/{conversation_id:str}/redo", media_type=MediaType.JSON)
async def can_redo(request: Call, conversation_id: PathName) -> bool:
    """Whether there is a turn to redo."""
    return (
        await request.services.conversations.transcripts.standing(request.caller, conversation_id)
    ).redo_size > 0


@post("/{conversation_id:str}/undo", status_code=200)
async def undo(request: Call, conversation_id: PathName) -> Response[bytes]:
    """Take back the last turn and all that it stored. Outside calls are not reversed."""
    await request.services.conversations.timeline.undo(
        request.caller, conversation_id, request.idempotency_key
    )
    return _done()


@post("/{conversation_id:str}/redo", status_code=200)
async def redo(request: Call, conversation_id: PathName) -> Response[bytes]:
    """Restore the last undone turn, without running it again."""
    await request.services.conversations.timeline.redo(
        request.caller, conversation_id, request.idempotency_key
    )
    return _done()


@post("/{conversation_id:str}/fork")
async def fork(
    request: Call, conversation_id: PathName, data: JSONBody[ForkRequest | None] = None
) -> Response[Started]:
    """Start a new conversation from any earlier turn of this one."""
    timeline = request.services.conversations.timeline
    forked = await timeline.fork(
        request.caller, conversation_id, data.turn if data else None, request.idempotency_key
    )
    return _created(forked.id)


@post("/{conversation_id:str}/endConversation", status_code=200)
async def end_conversation(request: Call, conversation_id: PathName) -> Response[bytes]:
    """End a conversation. It can still be read and forked."""
    await request.services.conversations.lifecycle.end(request.caller, conversation_id)
    return _done()


router = Router(
    "/agents",
    route_handlers=[
        list_agents,
        start_conversation,
        send_input,
        read_memory,
        can_undo,
        can_redo,
        undo,
        redo,
        fork,
        end_conversation,
    ],
    before_request=_count,
    opt=allow(Access.CHAT),
    tags=["Agents"],
)
