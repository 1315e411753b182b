from collections.abc import Generator
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, Self, TypedDict, Unpack

from httpx_sse import EventSource

from rejoinder.client.agents import Agents
from rejoinder.client.context import Context
from rejoinder.client.conversations import Conversations
from rejoinder.client.flows import Flows
from rejoinder.client.insights import Insights
from rejoinder.client.keys import Keys
from rejoinder.client.knowledge import Knowledge
from rejoinder.client.sessions import Sessions
from rejoinder.client.socket import Socket, open_socket
from rejoinder.client.transport import ApiError, ClientError, ServerUnreachableError, Transport, given
from rejoinder.client.users import Users
from rejoinder.schemas.chat import ChatResponse

if TYPE_CHECKING:
    from rejoinder.client.retriever import Retriever


class ChatOptions(TypedDict, total=False):
    agent_id: str | None
    user_id: str | None
    knowledge_bases: list[str] | None
    metadata: dict[str, Any] | None
    require_sources: bool | None
    temperature: float | None
    max_tokens: int | None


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
        idempotency_key: str | None = None,
        **options: Unpack[ChatOptions],
    ) -> ChatResponse:
        body = given(message=message, session_id=session_id, **options)
        return self._transport.fetch(
            ChatResponse, "POST", "/api/v1/chat", json=body, idempotency_key=idempotency_key
        )

    def chat_stream(
        self,
        message: str,
        session_id: str | None = None,
        *,
        idempotency_key: str | None = None,
        **options: Unpack[ChatOptions],
    ) -> Generator[str | ChatResponse, None, None]:
        """The reply piece by piece, and last the whole response. Closing it early cancels the turn."""
        body = given(message=message, session_id=session_id, **options)
        with self._transport.stream(
            "POST", "/api/v1/chat/stream", json=body, idempotency_key=idempotency_key
        ) as response:
            for event in EventSource(response).iter_sse():
                if event.event == "delta":
                    yield event.json()["content"]
                elif event.event == "done":
                    yield ChatResponse.model_validate_json(event.data)
                    return
                elif event.event == "error":
                    raise ClientError(event.json()["message"])
        raise ClientError("The stream ended before the reply was complete. Send the message again.")

    def retriever(
        self,
        *,
        limit: int = 4,
        knowledge_bases: list[str] | None = None,
        metadata: dict[str, Any] | None = None,
    ) -> "Retriever":
        """This server's search, as a LangChain retriever."""
        from rejoinder.client.retriever import Retriever

        return Retriever(
            knowledge=self.knowledge, limit=limit, knowledge_bases=knowledge_bases, filter=metadata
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
