"""The Redis connection that rate limits and live events share."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rejoinder.platform.errors import SetupError, UnavailableError
from rejoinder.platform.extras import needs_extra
from rejoinder.platform.settings import Settings

if TYPE_CHECKING:
    from redis.asyncio import Redis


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
    client = Redis.from_pool(pool)
    try:
        yield SharedRedis(url, settings.redis_prefix, client)
    finally:
        await client.aclose()
