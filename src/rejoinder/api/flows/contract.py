from litestar import Router, get, post
from litestar.params import JSONBody

from rejoinder.agents.conversations import NewConversation, Snapshot
from rejoinder.agents.definitions import DEFAULT_AGENT_ID
from rejoinder.agents.flows import (
    FLOW_CONTRACT,
    RunExpiredError,
    reply_command,
    reset_command,
    start_command,
)
from rejoinder.agents.turns import TurnInput
from rejoinder.api.flows.errors import error_body
from rejoinder.api.flows.states import after_turn, with_history
from rejoinder.api.http import Call, PathName, allow
from rejoinder.platform.access import Access
from rejoinder.schemas.flows import FlowInput, FlowState, ResetFlow, StartFlow


@post("/")
async def start_flow(request: Call, data: JSONBody[StartFlow]) -> FlowState:
    """Begin a conversation at a flow's first state."""
    services, caller = request.services, request.caller.acting_as(data.user_id)
    await services.limits.count_user("user", caller)
    flow = await services.flows.catalog.find(caller.tenant, data.flow_id, data.flow_version)
    command = start_command(flow.revision, data.context or {}, data.initial_data or {})
    turn = TurnInput(FLOW_CONTRACT, flow=command, idempotency_key=request.idempotency_key)
    snapshot = await services.conversations.engine.start(
        caller, NewConversation(data.agent_id or DEFAULT_AGENT_ID), turn
    )
    request.note(session_id=snapshot.conversation.id, flow=flow.flow_id)
    return after_turn(snapshot)


@post("/{session_id:str}/messages", status_code=200)
async def send_flow_message(request: Call, session_id: PathName, data: JSONBody[FlowInput]) -> FlowState:
    """Answer the current state. `validation_errors` is present only when the answer was refused."""
    command = reply_command(clicked=data.message_type in ("button", "quick_reply"))
    turn = TurnInput(FLOW_CONTRACT, data.message, command, idempotency_key=request.idempotency_key)
    return after_turn(await _take_turn(request, session_id, turn))


@get("/{session_id:str}")
async def read_flow_state(request: Call, session_id: PathName) -> FlowState:
    """Where the flow stands, and the states that it has passed."""
    await _count(request, session_id)
    snapshot = await request.services.conversations.transcripts.snapshot(request.caller, session_id, last=1)
    flows, expires_at = request.services.flows, snapshot.conversation.flow_expires_at
    if expired_at := await flows.expired_at(request.caller.tenant, session_id, snapshot.flow, expires_at):
        raise RunExpiredError(session_id, expired_at)
    return with_history(snapshot)


@post("/{session_id:str}/reset", status_code=200)
async def reset_flow(
    request: Call, session_id: PathName, data: JSONBody[ResetFlow | None] = None
) -> FlowState:
    """Return to the first state. With `clear_data`, the data returns to `initial_data`. It can be undone."""
    command = reset_command(clear_data=bool(data and data.clear_data))
    turn = TurnInput(FLOW_CONTRACT, flow=command, idempotency_key=request.idempotency_key)
    state = after_turn(await _take_turn(request, session_id, turn))
    state.reset_at = state.updated_at
    return state


async def _take_turn(request: Call, session_id: str, turn: TurnInput) -> Snapshot:
    await _count(request, session_id)
    return await request.services.conversations.engine.take_turn(request.caller, session_id, turn)


async def _count(request: Call, session_id: str) -> None:
    """These requests name no user, so the one who counts is the conversation's."""
    services, caller = request.services, request.caller
    request.note(session_id=session_id)
    if services.settings.rate_limits:
        owner = (await services.conversations.transcripts.standing(caller, session_id)).user_id
        await services.limits.count_session(caller.acting_as(owner), session_id)


router = Router(
    "/api/v1/conversations",
    route_handlers=[start_flow, send_flow_message, read_flow_state, reset_flow],
    opt=allow(Access.CHAT, error_body=error_body),
    tags=["Flows"],
)
