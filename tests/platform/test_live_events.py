import asyncio

import pytest

from rejoinder.platform.live_events import LiveEvents
from rejoinder.platform.settings import Settings
from rejoinder.platform.shared_redis import open_redis
from tests.support.backends import fresh_store

pytestmark = pytest.mark.anyio


@pytest.fixture
def settings(tmp_path):
    with fresh_store("cluster", tmp_path) as store:
        yield Settings(**store)


async def test_hearing_ends_at_whichever_step_it_is_cancelled(settings):
    async with open_redis(settings) as redis:
        for steps in range(60):
            hearing = asyncio.create_task(LiveEvents(redis).hear_other_servers(redis))
            for _ in range(steps):
                await asyncio.sleep(0)
            hearing.cancel()
            await asyncio.wait([hearing], timeout=30)
            assert hearing.cancelled(), steps
