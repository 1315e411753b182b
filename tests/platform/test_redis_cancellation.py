import asyncio

import pytest

from rejoinder.ingest.jobs.dispatch import open_dispatch
from rejoinder.platform.access import RateLimiter
from rejoinder.platform.live_events import LiveEvents
from rejoinder.platform.settings import Settings
from rejoinder.platform.shared_redis import open_redis
from tests.support.backends import fresh_store

pytestmark = pytest.mark.anyio


@pytest.fixture
def settings(tmp_path):
    with fresh_store("cluster", tmp_path) as store:
        yield Settings(**store | {"rate_limits": True, "rate_limit_user": "1000000/hour"})


async def assert_ends_at_whichever_step_it_is_cancelled(call):
    """The loop ends by itself afterwards, so that a lost cancellation fails the test and does not hang it."""

    async def loop(cancelled):
        while not cancelled.is_set():
            await call()

    for steps in range(60):
        cancelled = asyncio.Event()
        looping = asyncio.create_task(loop(cancelled))
        for _ in range(steps):
            await asyncio.sleep(0)
        looping.cancel()
        cancelled.set()
        await asyncio.wait([looping], timeout=30)
        assert looping.cancelled(), steps


async def test_hearing_other_servers(settings):
    async with open_redis(settings) as redis:
        await assert_ends_at_whichever_step_it_is_cancelled(
            lambda: LiveEvents(redis).hear_other_servers(redis)
        )


async def test_counting_requests(settings):
    async with open_redis(settings) as redis:
        limiter = RateLimiter(settings, redis)
        await assert_ends_at_whichever_step_it_is_cancelled(lambda: limiter.count("user", "ann"))
        assert await redis.client.echo("its own reply") == b"its own reply"


async def test_announcing_files(settings):
    async with open_dispatch(settings) as dispatch:
        await assert_ends_at_whichever_step_it_is_cancelled(lambda: dispatch.announce(1))
