"""The Redis connection that rate limits and live events share."""

import asyncio
from collections.abc import AsyncIterator, Awaitable
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rejoinder.platform.errors import SetupError, UnavailableError
from rejoinder.platform.extras import needs_extra
from rejoinder.platform.settings import Settings

if TYPE_CHECKING:
    from redis.asyncio import ConnectionPool, Redis


@dataclass(frozen=True)
class SharedRedis:
    url: str
    prefix: str
    client: "Redis"

    async def check(self) -> None:
        from redis import RedisError

        try:
            await self.client.ping()
        except (RedisError, OSError) as error:
            raise UnavailableError("Redis cannot be reached. Try again shortly.") from error


def keep_cancellations(pool: "ConnectionPool") -> None:
    """redis-py uses `wait_for`, which on Python 3.11 drops a cancellation that comes as it ends.

    A loop that calls Redis would then run on, and whoever cancelled it would wait for ever.
    """

    # The URL's scheme has chosen the base class.
    class Connection(pool.connection_class):  # type: ignore[name-defined, misc]
        async def send_packed_command(self, *arguments: Any, **options: Any) -> None:
            await self._cancellably(super().send_packed_command(*arguments, **options))

        async def handle_pending_push_notifications(self) -> None:
            await self._cancellably(super().handle_pending_push_notifications())

        async def _cancellably(self, step: Awaitable[None]) -> None:
            task = asyncio.current_task()
            assert task is not None
            before = task.cancelling()
            try:
                await step
            except Exception:
                if task.cancelling() <= before:
                    raise
            if task.cancelling() > before:
                # Else the next command on this connection would read this one's reply.
                await self.disconnect(nowait=True)
                raise asyncio.CancelledError

    pool.connection_class = Connection


@asynccontextmanager
async def open_redis(settings: Settings) -> AsyncIterator[SharedRedis | None]:
    if settings.redis_url is None:
        yield None
        return
    try:
        from redis.asyncio import BlockingConnectionPool, Redis
    except ImportError as error:
        raise SetupError(needs_extra("Redis", "cluster")) from error
    url = settings.redis_url.get_secret_value()
    try:
        pool = BlockingConnectionPool.from_url(
            url, timeout=2, socket_connect_timeout=2, socket_timeout=2, driver_info=None
        )
    except ValueError as error:
        raise SetupError(f"REJOINDER_REDIS_URL is not valid: {error}") from error
    keep_cancellations(pool)
    client = Redis.from_pool(pool)
    try:
        yield SharedRedis(url, settings.redis_prefix, client)
    finally:
        await client.aclose()
