"""Gives each request an id, a log line, a count and a span. It wraps the router, to see unknown routes."""

import re
import time
from http import HTTPMethod, HTTPStatus
from typing import TYPE_CHECKING

import structlog
from litestar.datastructures import Headers, MutableScopeHeaders
from litestar.types import ASGIApp, Message, Receive, Scope, Send

from rejoinder.platform.ids import new_id
from rejoinder.platform.telemetry import metrics, span

if TYPE_CHECKING:
    from opentelemetry.trace import Span

log = structlog.get_logger()
_USABLE_ID = re.compile(r"[\x20-\x7e]{1,200}")
_METHODS = {*HTTPMethod, "WS"}


def log_requests(app: ASGIApp) -> ASGIApp:
    async def logged(scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers.from_scope(scope)
        given = headers.get("x-request-id", "")
        request_id = given if _USABLE_ID.fullmatch(given) else new_id()
        status = 0

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start" or message["type"] == "websocket.accept":
                status = message["status"] if message["type"] == "http.response.start" else 101
                sent = MutableScopeHeaders.from_message(message)
                sent["X-Request-ID"] = request_id
                sent["X-Content-Type-Options"] = "nosniff"
            await send(message)

        started = time.perf_counter()
        with (
            structlog.contextvars.bound_contextvars(request_id=request_id),
            metrics.connections.labels(scope["type"]).track_inprogress(),
            span("request", headers=headers) as traced,
        ):
            try:
                await app(scope, receive, send_with_id)
            finally:
                _record(scope, request_id, status, time.perf_counter() - started, traced)

    return logged


def _record(scope: Scope, request_id: str, status: int, seconds: float, traced: "Span | None") -> None:
    method = str(scope.get("method", "WS"))
    method = method if method in _METHODS else "OTHER"
    route = scope.get("path_template", "unmatched") or "/"
    noted = scope["state"].get("logged", {})
    metrics.requests.labels(method, route, status).inc()
    if method != "WS":
        metrics.request_seconds.labels(method, route).observe(seconds)
    if "error" in noted:
        metrics.errors.labels(noted["error"]).inc()
    if traced and traced.is_recording():
        from opentelemetry.trace import StatusCode

        traced.update_name(f"{method} {route}")
        traced.set_attributes(
            {
                "http.request.method": method,
                "http.route": route,
                "http.response.status_code": status,
                "rejoinder.request_id": request_id,
            }
        )
        if status >= HTTPStatus.INTERNAL_SERVER_ERROR:
            traced.set_status(StatusCode.ERROR)
    log.info(
        "request",
        method=method,
        path=scope["path"][:300],
        status=status,
        milliseconds=round(seconds * 1000, 1),
        **noted,
    )
