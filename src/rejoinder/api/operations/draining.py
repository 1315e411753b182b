"""At shutdown uvicorn lets requests finish, but would close every socket at once, and so cancel its turn."""

import asyncio
from collections.abc import Callable
from typing import Any

from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol

_LOOK_SECONDS = 0.1


def draining_sockets(is_busy: Callable[[], bool]) -> type[asyncio.Protocol]:
    """Sockets that take no more frames once told to stop, and close when the last turn has been delivered."""

    class DrainingSocket(WebSocketsSansIOProtocol):
        _draining = False

        def shutdown(self) -> None:
            self._draining = True
            self._close_when_idle(was_busy=True)

        def _close_when_idle(self, was_busy: bool) -> None:
            # Two idle looks in a row, because a reply is sent just after its turn has stopped counting.
            if was_busy or is_busy():
                self.loop.call_later(_LOOK_SECONDS, self._close_when_idle, is_busy())
            elif not self.transport.is_closing():
                super().shutdown()

        async def receive(self) -> Any:
            message = await super().receive()
            while self._draining and message["type"] == "websocket.receive":
                message = await super().receive()
            return message

    return DrainingSocket
