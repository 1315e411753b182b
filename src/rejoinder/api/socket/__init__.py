"""The conversations contract's WebSocket."""

from typing import Any

from litestar import Router, WebSocket, websocket

from rejoinder.api.http import allow
from rejoinder.api.socket.connection import SocketConnection, refuse
from rejoinder.platform.access import Access
from rejoinder.platform.errors import UnavailableError
from rejoinder.platform.settings import Settings


def routes(settings: Settings) -> Router:
    open_sockets = 0

    @websocket("/ws", opt=allow(Access.CHAT))
    async def converse(socket: WebSocket[Any, Any, Any]) -> None:
        nonlocal open_sockets
        open_sockets += 1
        try:
            if open_sockets > settings.max_sockets:
                await refuse(
                    socket, UnavailableError("The server holds too many sockets. Try again shortly.")
                )
            else:
                await SocketConnection(socket).serve()
        finally:
            open_sockets -= 1

    return Router("/", route_handlers=[converse])
