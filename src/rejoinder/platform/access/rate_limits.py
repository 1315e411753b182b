import hashlib
import time

from limits import parse
from limits.aio.storage import MemoryStorage, RedisStorage, Storage
from limits.aio.strategies import FixedWindowRateLimiter
from limits.errors import StorageError

from rejoinder.platform.access.caller import Caller
from rejoinder.platform.errors import RateLimitedError, UnavailableError
from rejoinder.platform.settings import ENV_PREFIX, Settings
from rejoinder.platform.shared_redis import SharedRedis


class RateLimiter:
    def __init__(self, settings: Settings, redis: SharedRedis | None) -> None:
        self._settings = settings
        self._storage: Storage = MemoryStorage()
        if redis:
            self._storage = RedisStorage(
                f"async+{redis.url}",
                implementation="redispy",
                wrap_exceptions=True,
                key_prefix=f"{redis.prefix}:limits",
                connection_pool=redis.client.connection_pool,  # type: ignore[arg-type]
            )
        self._windows = FixedWindowRateLimiter(self._storage)

    async def count(self, limit: str, *who: str) -> None:
        """Count one request against the setting `rate_limit_<limit>`."""
        if not self._settings.rate_limits:
            return
        setting = f"rate_limit_{limit}"
        rate = getattr(self._settings, setting)
        window = parse(rate), limit, hashlib.sha256(repr(who).encode()).hexdigest()[:32]
        try:
            if await self._windows.hit(*window):
                return
            reset = (await self._windows.get_window_stats(*window)).reset_time
        except StorageError as error:
            raise UnavailableError("Redis cannot be reached. Try again shortly.") from error
        raise RateLimitedError(
            f"Rate limit exceeded: {rate}. Wait, or raise {ENV_PREFIX}{setting.upper()}.",
            retry_after=reset - time.time(),
        )

    async def count_user(self, limit: str, caller: Caller) -> None:
        # A key that names no user speaks for many, and has the key's own limit.
        if caller.user_id or caller.key_id is None:
            await self.count(limit, caller.tenant, caller.user)

    async def count_session(self, caller: Caller, session_id: str | None) -> None:
        if session_id:
            await self.count("session", caller.tenant, session_id)
        await self.count_user("user", caller)
