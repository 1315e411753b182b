"""Litestar's own stream sends its headers before the work begins, and a drop leaves its generator open."""

import asyncio
import json
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any

from litestar import Response
from litestar.response import ServerSentEventMessage
from litestar.types import Receive, Scope
from litestar.types import Send as AsgiSend

from rejoinder.api.http.errors import presentable
from rejoinder.platform.errors import RejoinderError

Send = Callable[[bytes], Awaitable[None]]

KEEP_ALIVE_SECONDS = 15
_KEEP_ALIVE = b": waiting\n\n"
_HEADERS = [
    (b"content-type", b"text/event-stream; charset=utf-8"),
    (b"cache-control", b"no-cache"),
    (b"x-accel-buffering", b"no"),
]


def event(data: Any, name: str | None = None) -> bytes:
    """In ASCII, since some clients also end a line at U+2028."""
    return ServerSentEventMessage(json.dumps(data), name, sep="\n").encode()


class EventStream(Response[Any]):
    """Runs `produce` for as long as the client listens. An error before the first event is an HTTP error."""

    def __init__(
        self,
        produce: Callable[[Send], Coroutine[Any, Any, None]],
        error_event: Callable[[RejoinderError], bytes],
    ) -> None:
        super().__init__(None)
        self._produce = produce
        self._error_event = error_event

    def to_asgi_response(self, *args: Any, **kwargs: Any) -> Any:
        return self._serve

    async def _serve(self, scope: Scope, receive: Receive, send: AsgiSend) -> None:
        # A reply has a bounded size, so the turn need never wait for a slow reader.
        events: asyncio.Queue[bytes | None] = asyncio.Queue()
        producing = asyncio.create_task(self._produce(events.put))
        producing.add_done_callback(lambda _: events.put_nowait(None))
        watching = asyncio.create_task(_cancel_on_disconnect(receive, producing))
        try:
            first = await _next(events)
            if first is None and producing.cancelled():
                # Nobody reads it, but the server expects an answer, and the log should say what happened.
                await send({"type": "http.response.start", "status": 499, "headers": []})
            else:
                if first is None:
                    producing.result()
                await send({"type": "http.response.start", "status": 200, "headers": _HEADERS})
            chunk = first
            while chunk is not None:
                await send({"type": "http.response.body", "body": chunk, "more_body": True})
                chunk = await _next(events)
            error = None if producing.cancelled() else producing.exception()
            last = self._error_event(presentable(error)) if isinstance(error, Exception) else b""
            await send({"type": "http.response.body", "body": last, "more_body": False})
        finally:
            watching.cancel()
            if not producing.cancelling():
                producing.cancel()
            await asyncio.gather(watching, producing, return_exceptions=True)


async def _next(events: asyncio.Queue[bytes | None]) -> bytes | None:
    try:
        async with asyncio.timeout(KEEP_ALIVE_SECONDS):
            return await events.get()
    except TimeoutError:
        return _KEEP_ALIVE


async def _cancel_on_disconnect(receive: Receive, producing: "asyncio.Future[None]") -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
    producing.cancel()
