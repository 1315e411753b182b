"""What the debugger reads across a tenant."""

from typing import Annotated

from litestar import Router, get
from litestar.params import QueryParameter

from rejoinder.agents import insights
from rejoinder.api.http import Call, Filter, Limit, Offset, PathName, allow
from rejoinder.platform.access import Access
from rejoinder.platform.settings import Settings
from rejoinder.schemas.insights import (
    Activity,
    ChunkList,
    ContextSessions,
    ConversationInfo,
    FoundConversations,
    RatedDown,
    Unanswered,
)

Hours = Annotated[int, QueryParameter(ge=1, le=366 * 24, description="How far back to look.")]


@get("/conversations")
async def find_conversations(
    request: Call,
    text: Filter = None,
    user_id: Filter = None,
    agent_id: Filter = None,
    contract: Filter = None,
    limit: Limit = 50,
    cursor: Annotated[str | None, QueryParameter(max_length=2000)] = None,
) -> FoundConversations:
    """Any user's conversations, the latest first. `text` is sought in ids, user ids, messages and replies."""
    wanted = insights.Wanted(request.caller.tenant, text or "", user_id, agent_id, contract)
    return await request.services.stores.database.read(
        lambda session: insights.find_conversations(session, wanted, limit, cursor)
    )


@get("/conversations/{conversation_id:str}")
async def describe_conversation(request: Call, conversation_id: PathName) -> ConversationInfo:
    """Whose a conversation is and where it stands, without its turns."""
    transcripts = request.services.conversations.transcripts
    return insights.info_of(await transcripts.standing(request.caller, conversation_id))


@get("/activity")
async def read_activity(request: Call, hours: Hours = 24) -> Activity:
    """Messages, refusals, ratings and time to reply, in all and for each period."""
    return await request.services.stores.database.read(
        lambda session: insights.activity(session, request.caller.tenant, hours)
    )


@get("/unanswered")
async def list_unanswered(
    request: Call,
    hours: Hours = 24,
    similarity: Annotated[
        float, QueryParameter(ge=0.1, le=1, description="The least cosine in a group.")
    ] = 0.6,
) -> Unanswered:
    """The questions that the documents did not answer, grouped by meaning, the commonest first."""
    stores = request.services.stores
    return await insights.unanswered(
        stores.database, stores.encoders, request.caller.tenant, hours, similarity
    )


@get("/rated-down")
async def list_rated_down(request: Call, hours: Hours = 24, limit: Limit = 50) -> RatedDown:
    """The replies that users rated down, the latest first."""
    return await request.services.stores.database.read(
        lambda session: insights.rated_down(session, request.caller.tenant, hours, limit)
    )


@get("/context")
async def list_context_sessions(request: Call, limit: Limit = 50, offset: Offset = 0) -> ContextSessions:
    """The sessions that have live context, by id."""
    return await request.services.stores.database.read(
        lambda session: insights.context_sessions(session, request.caller.tenant, limit, offset)
    )


@get("/chunks")
async def list_chunks(
    request: Call,
    document_id: Filter = None,
    ids: Annotated[list[str] | None, QueryParameter(name="id", max_items=100)] = None,
    limit: Limit = 100,
    offset: Offset = 0,
) -> ChunkList:
    """A document's chunks in order, or those with the given ids that still exist."""
    return await request.services.stores.database.read(
        lambda session: insights.chunks(session, request.caller.tenant, document_id, ids or [], limit, offset)
    )


def routes(settings: Settings) -> Router:
    handlers = [
        find_conversations,
        describe_conversation,
        read_activity,
        list_unanswered,
        list_rated_down,
        list_context_sessions,
        list_chunks,
    ]
    return Router("/api/v1/insights", route_handlers=handlers, opt=allow(Access.ADMIN), tags=["Insights"])
