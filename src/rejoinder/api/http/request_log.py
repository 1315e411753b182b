"""Gives each request an id and one log line. It wraps the router, so unknown routes get both too."""

import re
import time

import structlog
from litestar.datastructures import Headers, MutableScopeHeaders
from litestar.types import ASGIApp, Message, Receive, Scope, Send

from rejoinder.platform.ids import new_id

log = structlog.get_logger()
_USABLE_ID = re.compile(r"[\x20-\x7e]{1,200}")


def log_requests(app: ASGIApp) -> ASGIApp:
    async def logged(scope: Scope, receive: Receive, send: Send) -> None:
        given = Headers.from_scope(scope).get("x-request-id", "")
        request_id = given if _USABLE_ID.fullmatch(given) else new_id()
        status = 0

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start" or message["type"] == "websocket.accept":
                status = message["status"] if message["type"] == "http.response.start" else 101
                headers = MutableScopeHeaders.from_message(message)
                headers["X-Request-ID"] = request_id
                headers["X-Content-Type-Options"] = "nosniff"
            await send(message)

        started = time.perf_counter()
        with structlog.contextvars.bound_contextvars(request_id=request_id):
            try:
                await app(scope, receive, send_with_id)
            finally:
                log.info(
                    "request",
                    method=scope.get("method", "WS"),
                    path=scope["path"][:300],
                    status=status,
                    milliseconds=round((time.perf_counter() - started) * 1000, 1),
                    **scope["state"].get("logged", {}),
                )

    return logged
