"""Tells every socket on a conversation what happens to it, whichever server it happens on."""

import hashlib
import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

import structlog
from litestar.channels import ChannelsBackend, ChannelsPlugin
from litestar.channels.backends.memory import MemoryChannelsBackend

from rejoinder.platform.shared_redis import SharedRedis

log = structlog.get_logger()
_BACKLOG = 200


class LiveEvents:
    def __init__(self, channels: ChannelsPlugin, prefix: str) -> None:
        self._channels = channels
        self._prefix = prefix

    def _channel(self, tenant: str, conversation_id: str) -> str:
        return f"{self._prefix}:live:{hashlib.sha256(repr((tenant, conversation_id)).encode()).hexdigest()}"

    async def publish(self, tenant: str, conversation_id: str, event: dict[str, Any]) -> None:
        try:
            await self._channels.wait_published(event, self._channel(tenant, conversation_id))
        except Exception as error:
            # The change is already stored, and a socket that missed it can read the history.
            log.warning("live event lost", cause=type(error).__name__)

    @asynccontextmanager
    async def listen(self, tenant: str, conversation_id: str) -> AsyncIterator[AsyncIterator[dict[str, Any]]]:
        async with self._channels.start_subscription(self._channel(tenant, conversation_id)) as subscriber:
            yield (json.loads(event) async for event in subscriber.iter_events())


@asynccontextmanager
async def open_live_events(redis: SharedRedis | None) -> AsyncIterator[LiveEvents]:
    backend: ChannelsBackend = MemoryChannelsBackend()
    if redis:
        from litestar.channels.backends.redis import RedisChannelsPubSubBackend

        backend = RedisChannelsPubSubBackend(redis=redis.client)
    async with ChannelsPlugin(
        backend,
        arbitrary_channels_allowed=True,
        subscriber_max_backlog=_BACKLOG,
        subscriber_backlog_strategy="dropleft",
    ) as channels:
        yield LiveEvents(channels, redis.prefix if redis else "")
