from contextlib import AbstractContextManager
from typing import Any, Self

from rejoinder.client.agents import Agents
from rejoinder.client.context import Context
from rejoinder.client.conversations import Conversations
from rejoinder.client.flows import Flows
from rejoinder.client.insights import Insights
from rejoinder.client.keys import Keys
from rejoinder.client.knowledge import Knowledge
from rejoinder.client.sessions import Sessions
from rejoinder.client.socket import Socket, open_socket
from rejoinder.client.transport import ApiError, ServerUnreachableError, Transport, given
from rejoinder.client.users import Users
from rejoinder.schemas.chat import ChatResponse


class Client:
    """`url` and `key` default to `REJOINDER_URL` and `REJOINDER_API_KEY`, and then to a local server."""

    def __init__(self, url: str | None = None, key: str | None = None, *, timeout: float = 150) -> None:
        self._transport = transport = Transport(url, key, timeout)
        self.sessions = Sessions(transport)
        self.agents = Agents(transport)
        self.context = Context(transport)
        self.conversations = Conversations(transport)
        self.flows = Flows(transport)
        self.knowledge = Knowledge(transport)
        self.users = Users(transport)
        self.keys = Keys(transport)
        self.insights = Insights(transport)

    @property
    def url(self) -> str:
        return self._transport.url

    def chat(
        self,
        message: str,
        session_id: str | None = None,
        *,
        agent_id: str | None = None,
        user_id: str | None = None,
        knowledge_bases: list[str] | None = None,
        metadata: dict[str, Any] | None = None,
        require_sources: bool | None = None,
        temperature: float | None = None,
        max_tokens: int | None = None,
        idempotency_key: str | None = None,
    ) -> ChatResponse:
        body = given(
            message=message,
            session_id=session_id,
            agent_id=agent_id,
            user_id=user_id,
            knowledge_bases=knowledge_bases,
            metadata=metadata,
            require_sources=require_sources,
            temperature=temperature,
            max_tokens=max_tokens,
        )
        return self._transport.fetch(
            ChatResponse, "POST", "/api/v1/chat", json=body, idempotency_key=idempotency_key
        )

    def socket(self) -> AbstractContextManager[Socket]:
        return open_socket(self._transport)

    def is_ready(self) -> bool:
        try:
            self._transport.send("GET", "/ready")
        except (ApiError, ServerUnreachableError):
            return False
        return True

    def close(self) -> None:
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
