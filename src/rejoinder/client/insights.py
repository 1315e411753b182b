from collections.abc import Sequence
from typing import Any

from rejoinder.client.transport import Model, Resource, given, path
from rejoinder.schemas.insights import (
    Activity,
    ChunkInfo,
    ChunkList,
    ContextSessions,
    ConversationInfo,
    FoundConversations,
    RatedDown,
    Unanswered,
)


class Insights(Resource):
    """Reads across the tenant. It takes an admin key."""

    def conversations(
        self,
        text: str | None = None,
        *,
        user_id: str | None = None,
        agent_id: str | None = None,
        contract: str | None = None,
        limit: int = 50,
        cursor: str | None = None,
    ) -> FoundConversations:
        wanted = given(text=text, user_id=user_id, agent_id=agent_id, contract=contract)
        return self._get(FoundConversations, "conversations", **wanted, limit=limit, cursor=cursor)

    def conversation(self, conversation_id: str) -> ConversationInfo:
        return self._get(ConversationInfo, path("conversations/{}", conversation_id))

    def activity(self, hours: int = 24) -> Activity:
        return self._get(Activity, "activity", hours=hours)

    def unanswered(self, hours: int = 24, *, similarity: float | None = None) -> Unanswered:
        return self._get(Unanswered, "unanswered", hours=hours, similarity=similarity)

    def rated_down(self, hours: int = 24, *, limit: int = 50) -> RatedDown:
        return self._get(RatedDown, "rated-down", hours=hours, limit=limit)

    def context_sessions(self, *, limit: int = 50, offset: int = 0) -> ContextSessions:
        return self._get(ContextSessions, "context", limit=limit, offset=offset)

    def chunks(
        self, document_id: str | None = None, *, ids: Sequence[str] = (), limit: int = 100, offset: int = 0
    ) -> list[ChunkInfo]:
        return self._get(
            ChunkList, "chunks", document_id=document_id, id=list(ids), limit=limit, offset=offset
        ).chunks

    def _get(self, model: type[Model], route: str, **query: Any) -> Model:
        return self._transport.fetch(model, "GET", f"/api/v1/insights/{route}", params=given(**query))
