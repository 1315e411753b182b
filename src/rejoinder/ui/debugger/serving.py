"""Serves the debugger to the browser that the builder points at it, and to no other web page."""

import ipaddress
import os
import socket
from pathlib import Path
from urllib.parse import urlsplit

import streamlit as st
import uvicorn
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# Text is escaped where it is drawn. Should that ever fail, the browser still fetches nothing from outside.
_POLICY = (
    "default-src 'self' data: blob:; script-src 'self' 'unsafe-inline' 'unsafe-eval' blob:; "
    "style-src 'self' 'unsafe-inline'; frame-ancestors 'none'"
)
_LOOPBACK_NAMES = {"localhost", "127.0.0.1", "::1"}


def serve(listener: socket.socket, server_url: str) -> None:
    # Whoever opens the page gives their own key, and does not borrow the operator's.
    os.environ.pop("REJOINDER_API_KEY", None)
    host = listener.getsockname()[0]
    local = ipaddress.ip_address(host).is_loopback
    app = st.App(
        Path(__file__).with_name("app.py"), secrets={"rejoinder": {"url": server_url, "local": local}}
    )
    guarded = _Guard(app, _LOOPBACK_NAMES | {host} if local else None)
    config = uvicorn.Config(guarded, log_level="warning", server_header=False, timeout_graceful_shutdown=2)
    uvicorn.Server(config).run([listener])


class _Guard:
    """Streamlit's own check admits any port of this machine, and asks the Internet for its address."""

    def __init__(self, app: ASGIApp, hosts: set[str] | None) -> None:
        self._app = app
        self._hosts = hosts

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message)["Content-Security-Policy"] = _POLICY
            await send(message)

        if scope["type"] == "lifespan" or self._admits(Headers(scope=scope)):
            await self._app(scope, receive, send_with_policy)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            refusal = "The debugger answers only at its own address. To serve another name, give it --host."
            await PlainTextResponse(refusal, 403)(scope, receive, send)

    def _admits(self, headers: Headers) -> bool:
        host, origin = headers.get("host", ""), headers.get("origin")
        if origin is not None and origin.partition("://")[2] != host:
            return False
        try:
            return self._hosts is None or urlsplit(f"//{host}").hostname in self._hosts
        except ValueError:
            return False
