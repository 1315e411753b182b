"""Tells every socket on a conversation what happens to it, whichever server it happens on.

Events are hints: the change is already stored, and a socket that missed one can read the history. Litestar's
Channels would end for good at the first Redis error, and never forgets a channel's name.
"""

import asyncio
import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

import structlog

from rejoinder.platform.errors import UnavailableError
from rejoinder.platform.ids import new_id
from rejoinder.platform.shared_redis import SharedRedis

log = structlog.get_logger()
Event = dict[str, Any]
_BACKLOG = 200
_QUIET_SECONDS = 3
_RECONNECT_SECONDS = 0.5
_FIRST_CONNECTION_SECONDS = 3


class LiveEvents:
    def __init__(self, redis: SharedRedis | None) -> None:
        self._redis = redis
        self._channel = f"{redis.prefix}:live" if redis else ""
        self._server = new_id()
        self._listeners: dict[tuple[str, str], set[asyncio.Queue[Event]]] = {}
        self.subscribed = asyncio.Event()
        """Set while the events of other servers arrive."""

    async def publish(self, tenant: str, conversation_id: str, event: Event) -> None:
        self._deliver(tenant, conversation_id, event)
        if self._redis:
            message = json.dumps([self._server, tenant, conversation_id, event])
            try:
                await self._redis.client.publish(self._channel, message)
            except Exception as error:
                log.warning("live_event_lost", cause=type(error).__name__)

    @asynccontextmanager
    async def listen(self, tenant: str, conversation_id: str) -> AsyncIterator[AsyncIterator[Event]]:
        key, queue = (tenant, conversation_id), asyncio.Queue[Event](_BACKLOG)

        async def events() -> AsyncIterator[Event]:
            while True:
                yield await queue.get()

        self._listeners.setdefault(key, set()).add(queue)
        try:
            yield events()
        finally:
            self._listeners[key].remove(queue)
            if not self._listeners[key]:
                del self._listeners[key]

    async def check(self) -> None:
        if self._redis:
            await self._redis.check()
            if not self.subscribed.is_set():
                raise UnavailableError("Live events are not connected to Redis yet. Try again shortly.")

    async def hear_other_servers(self, redis: SharedRedis) -> None:
        while True:
            try:
                await self._subscribe(redis)
            except Exception as error:
                if self.subscribed.is_set():
                    log.warning("live_events_interrupted", cause=type(error).__name__)
            self.subscribed.clear()
            await asyncio.sleep(_RECONNECT_SECONDS)

    async def _subscribe(self, redis: SharedRedis) -> None:
        async with redis.client.pubsub() as subscription:
            await subscription.subscribe(self._channel)
            silent = False
            while True:
                message = await subscription.get_message(timeout=_QUIET_SECONDS)
                if message is None:
                    # Only a ping tells a quiet connection from a dead one.
                    if silent:
                        raise TimeoutError
                    await subscription.ping()
                elif message["type"] == "subscribe":
                    self.subscribed.set()
                elif message["type"] == "message":
                    server, tenant, conversation_id, event = json.loads(message["data"])
                    if server != self._server:
                        self._deliver(tenant, conversation_id, event)
                silent = message is None

    def _deliver(self, tenant: str, conversation_id: str, event: Event) -> None:
        for queue in self._listeners.get((tenant, conversation_id), ()):
            if queue.full():
                queue.get_nowait()
            queue.put_nowait(event)


@asynccontextmanager
async def open_live_events(redis: SharedRedis | None) -> AsyncIterator[LiveEvents]:
    events = LiveEvents(redis)
    if redis is None:
        yield events
        return
    hearing = asyncio.create_task(events.hear_other_servers(redis))
    try:
        try:
            await asyncio.wait_for(events.subscribed.wait(), _FIRST_CONNECTION_SECONDS)
        except TimeoutError:
            log.warning("redis_unreachable", fix="Check REJOINDER_REDIS_URL. The server keeps trying.")
        yield events
    finally:
        hearing.cancel()
        await asyncio.gather(hearing, return_exceptions=True)
