import asyncio
from collections.abc import Awaitable, Callable

from rejoinder.agents.conversations import Standing
from rejoinder.api.socket import frames
from rejoinder.platform.access import Caller
from rejoinder.platform.errors import UnavailableError
from rejoinder.platform.ids import new_id
from rejoinder.platform.live_events import LiveEvents
from rejoinder.schemas.turns import Turn

MAX_SUBSCRIPTIONS = 20


class Listener:
    """Passes on to one socket what happens in the conversations that it has named, the latest twenty."""

    def __init__(self, events: LiveEvents, send: Callable[[list[frames.Frame]], Awaitable[None]]) -> None:
        self.origin = new_id()
        self._events = events
        self._send = send
        self._relays: dict[str, asyncio.Task[None]] = {}

    @property
    def is_following(self) -> bool:
        return bool(self._relays)

    async def follow(self, caller: Caller, session_id: str) -> None:
        relay = self._relays.pop(session_id, None)
        if relay is None or relay.done():
            listening = asyncio.get_running_loop().create_future()
            relay = self._relays[session_id] = asyncio.create_task(self._relay(caller, session_id, listening))
            await asyncio.wait([relay, listening], return_when=asyncio.FIRST_COMPLETED)
            if relay.done():
                raise UnavailableError(
                    "Live events are unavailable. Try again shortly."
                ) from relay.exception()
        self._relays[session_id] = relay
        if len(self._relays) > MAX_SUBSCRIPTIONS:
            self._relays.pop(next(iter(self._relays))).cancel()

    async def stop(self) -> None:
        relays, self._relays = self._relays.values(), {}
        for relay in relays:
            relay.cancel()
        await asyncio.gather(*relays, return_exceptions=True)

    async def _relay(self, caller: Caller, session_id: str, listening: "asyncio.Future[None]") -> None:
        async with self._events.listen(caller.tenant, session_id) as events:
            listening.set_result(None)
            async for event in events:
                conversation = Standing.model_validate(event["conversation"])
                # The id may have been free when the socket named it, and someone else's since.
                if event["origin"] != self.origin and caller.user_id in (None, conversation.user_id):
                    turn = Turn.model_validate(event["turn"]) if event["turn"] else None
                    await self._send(frames.for_listener(event["kind"], conversation, turn))
