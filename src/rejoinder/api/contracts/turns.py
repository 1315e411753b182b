"""A conversation's turns as the engine stores them, and users' ratings of them."""

from litestar import Router, get, post
from litestar.params import FromQuery, JSONBody

from rejoinder.api.http import Call, Limit, Offset, PathName, allow
from rejoinder.platform.access import Access
from rejoinder.schemas.turns import Feedback, TurnList


@get("/turns")
async def list_turns(
    request: Call,
    session_id: PathName,
    limit: Limit = 100,
    offset: Offset = 0,
    traces: FromQuery[bool] = False,
) -> TurnList:
    """The turns in force, oldest first. A user token gets no traces."""
    await request.services.limits.count_user("user", request.caller)
    turns, total = await request.services.conversations.transcripts.turns(
        request.caller, session_id, limit=limit, offset=offset, traced=traces and request.caller.sees_traces
    )
    return TurnList(turns=turns, total=total)


@post("/feedback", status_code=204)
async def rate_turn(request: Call, session_id: PathName, data: JSONBody[Feedback]) -> None:
    """Rate a reply `up` or `down`; `null` takes the rating back."""
    await request.services.limits.count_session(request.caller, session_id)
    await request.services.conversations.lifecycle.rate(request.caller, session_id, data)


router = Router(
    "/api/v1/session/{session_id:str}",
    route_handlers=[list_turns, rate_turn],
    opt=allow(Access.CHAT),
    tags=["Chat"],
)
