import base64
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from rejoinder.client.transport import Resource, given, path
from rejoinder.schemas.conversations import (
    ConversationList,
    ConversationStarted,
    ConversationSummary,
    Delivery,
    History,
    Status,
)


class Conversations(Resource):
    def start(
        self, bot_id: str = "default", initial_message: str | None = None, *, user_id: str | None = None
    ) -> ConversationStarted:
        body = given(bot_id=bot_id, initial_message=initial_message, user_id=user_id)
        return self._transport.fetch(ConversationStarted, "POST", "/api/conversations/start", json=body)

    def send(
        self,
        conversation_id: str,
        content: str,
        *,
        attachments: Sequence[str | Path] = (),
        idempotency_key: str | None = None,
    ) -> Delivery:
        """An attachment is a document's id, or the path of a file to send along."""
        body = {
            "content": content,
            "attachments": as_sent(attachments),
        }
        route = path("/api/conversations/{}/messages", conversation_id)
        return self._transport.fetch(Delivery, "POST", route, json=body, idempotency_key=idempotency_key)

    def history(
        self,
        conversation_id: str,
        *,
        limit: int = 50,
        before: datetime | None = None,
        after: datetime | None = None,
    ) -> History:
        query = given(limit=limit, before=before and before.isoformat(), after=after and after.isoformat())
        return self._transport.fetch(
            History, "GET", path("/api/conversations/{}/history", conversation_id), params=query
        )

    def set_status(self, conversation_id: str, status: Status) -> ConversationSummary:
        route = path("/api/conversations/{}", conversation_id)
        return self._transport.fetch(ConversationSummary, "PATCH", route, json={"status": status})

    def list(
        self,
        *,
        user_id: str | None = None,
        bot_id: str | None = None,
        status: Status | None = None,
        limit: int = 50,
        offset: int = 0,
    ) -> ConversationList:
        query = given(user_id=user_id, bot_id=bot_id, status=status, limit=limit, offset=offset)
        return self._transport.fetch(ConversationList, "GET", "/api/conversations", params=query)


def as_sent(attachments: Sequence[str | Path]) -> list[str | dict[str, str]]:
    return [attachment if isinstance(attachment, str) else _inline(attachment) for attachment in attachments]


def _inline(file: Path) -> dict[str, str]:
    return {"name": file.name, "content_base64": base64.b64encode(file.read_bytes()).decode()}
