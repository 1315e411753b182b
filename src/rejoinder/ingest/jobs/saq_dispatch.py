"""Delivery through SAQ, for workers on several machines. Redis holds no file, name or password."""

import asyncio
import contextlib
import logging
from typing import ClassVar

from rejoinder.ingest.jobs.dispatch import Task
from rejoinder.platform.errors import SetupError, UnavailableError
from rejoinder.platform.extras import needs_extra
from rejoinder.platform.settings import Settings
from rejoinder.platform.shared_redis import keep_cancellations

try:
    from redis import RedisError
    from redis.asyncio import Redis
    from saq import Worker
    from saq.queue.redis import RedisQueue
    from saq.types import Context
except ImportError as error:
    raise SetupError(needs_extra("Redis", "cluster")) from error

_MOST_CALLS = 32
_HEARTBEAT_SECONDS = 60
_DEQUEUE_SECONDS = 2


class _EmbeddedWorker(Worker[Context]):
    SIGNALS: ClassVar = []  # type: ignore[misc]  # The server or the command owns the signals.

    async def process(self) -> bool:
        began = asyncio.get_running_loop().time()
        try:
            return await super().process()
        finally:
            # SAQ retries a failed dequeue at once, which would spin for as long as Redis is down.
            if not self.event.is_set():
                await asyncio.sleep(began + 0.2 - asyncio.get_running_loop().time())


class SaqDispatch:
    def __init__(self, settings: Settings, url: str) -> None:
        self._places = settings.worker_files
        try:
            # Otherwise each new connection reads the library's version from disk, on the event loop.
            redis = Redis.from_url(
                url, driver_info=None, socket_connect_timeout=2, socket_timeout=_DEQUEUE_SECONDS + 3
            )
        except ValueError as error:
            raise SetupError(f"REJOINDER_REDIS_URL is not valid: {error}") from error
        keep_cancellations(redis.connection_pool)
        self._queue = RedisQueue(redis, name=f"{settings.redis_prefix}:ingest")

    async def announce(self, files: int) -> None:
        try:
            for _ in range(min(files, _MOST_CALLS) - await self._queue.count("queued")):
                await self._queue.enqueue("drain", timeout=0, heartbeat=_HEARTBEAT_SECONDS, ttl=-1)
        except (RedisError, OSError) as error:
            raise UnavailableError("Redis cannot be reached, so jobs wait until it is back.") from error

    async def serve(self, task: Task) -> None:
        async def drain(context: Context) -> None:
            async def beat() -> None:
                while True:
                    await asyncio.sleep(_HEARTBEAT_SECONDS / 4)
                    with contextlib.suppress(RedisError, OSError):
                        await context["job"].update()

            async with asyncio.TaskGroup() as group:
                beating = group.create_task(beat())
                await task()
                beating.cancel()

        # SAQ warns at every stop that it cancels tasks, which here is how files are handed back.
        logging.getLogger("saq").setLevel(logging.ERROR)
        await self._queue.connect()
        await _EmbeddedWorker(
            self._queue,
            [("drain", drain)],
            concurrency=self._places,
            dequeue_timeout=_DEQUEUE_SECONDS,
            timers={"schedule": 60, "abort": 10, "sweep": 60, "worker_info": 10},
        ).start()

    async def aclose(self) -> None:
        with contextlib.suppress(RedisError, OSError):
            await self._queue.disconnect()
