import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rejoinder.client.conversations import as_sent
from rejoinder.client.transport import ClientError, ServerUnreachableError, Transport, given
from rejoinder.schemas.frames import ServerFrame

if TYPE_CHECKING:
    from websockets.sync.client import ClientConnection


class Socket:
    def __init__(self, connection: "ClientConnection") -> None:
        self._connection = connection

    def send(
        self,
        content: str,
        session_id: str | None = None,
        *,
        bot_id: str | None = None,
        user_id: str | None = None,
        attachments: Sequence[str | Path] = (),
        stream: bool = False,
        idempotency_key: str | None = None,
    ) -> None:
        """Without `session_id` the chat is anonymous, and nothing is stored."""
        self._send(
            "message",
            content=content,
            session_id=session_id,
            bot_id=bot_id,
            user_id=user_id,
            attachments=as_sent(attachments),
            stream=stream,
            idempotency_key=idempotency_key,
        )

    def subscribe(self, session_id: str) -> None:
        self._send("subscribe", session_id=session_id)

    def undo(self, session_id: str) -> None:
        self._send("undo", session_id=session_id)

    def redo(self, session_id: str) -> None:
        self._send("redo", session_id=session_id)

    def receive(self, timeout: float | None = None) -> ServerFrame:
        return ServerFrame.model_validate_json(self._connection.recv(timeout))

    def reply(self, timeout: float | None = None) -> ServerFrame:
        """The next message from the bot. An `error` frame before it is raised."""
        while (frame := self.receive(timeout)).sender != "bot":
            if frame.type == "error":
                raise ClientError(frame.model_dump()["message"])
        return frame

    def _send(self, kind: str, **fields: Any) -> None:
        self._connection.send(json.dumps(given(type=kind, **fields)))


@contextmanager
def open_socket(transport: Transport) -> Iterator[Socket]:
    from websockets.exceptions import WebSocketException
    from websockets.sync.client import connect

    headers = {"Authorization": f"Bearer {transport.key.strip()}"} if transport.key else {}
    address = "ws" + transport.url.removeprefix("http") + "/ws"
    try:
        with connect(
            address, additional_headers=headers, proxy=True if transport.uses_proxy else None
        ) as connection:
            yield Socket(connection)
    except ConnectionRefusedError as error:
        raise ServerUnreachableError(f"No server answers at {transport.url}.") from error
    except WebSocketException as error:
        raise ClientError(f"The socket to {transport.url} failed: {error}") from error
