"""Real servers for tests: a real socket, database, index and encoders."""

import logging
from contextlib import ExitStack
from datetime import datetime, timedelta

import pytest
import structlog
from blockbuster import BlockBuster
from hypothesis import HealthCheck, settings

from rejoinder.platform import clock
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.settings import Settings
from rejoinder.platform.telemetry import silence_libraries
from tests.support.backends import BACKENDS, fresh_store
from tests.support.documents import SHOP
from tests.support.servers import RunningServer

silence_libraries()
# A server logs a request after answering it: on standard output, that could land in the next command's.
structlog.configure(logger_factory=structlog.stdlib.LoggerFactory())
logging.getLogger("rejoinder").setLevel(logging.INFO)
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def anyio_backend():
    return "asyncio"


@pytest.fixture(autouse=True)
def _logging_as_it_was():
    """A command that a test runs in this process configures logging for all of it."""
    config, root = structlog.get_config(), logging.getLogger()
    handlers = root.handlers[:]
    yield
    structlog.configure(**config)
    logging.captureWarnings(False)
    for handler in set(root.handlers) - set(handlers):
        if type(handler) is logging.StreamHandler:
            root.removeHandler(handler)


@pytest.fixture
def skip_time(monkeypatch):
    """`skip_time(seconds)` puts the clock of this process's servers forward, until the test ends."""

    class Ahead:
        by = timedelta()

        def now(self, zone):
            return datetime.now(zone) + self.by

        def skip(self, seconds):
            self.by += timedelta(seconds=seconds)

    monkeypatch.setattr(clock, "datetime", ahead := Ahead())
    return ahead.skip


@pytest.fixture(scope="session")
def encoders():
    shared = Encoders.open(Settings())
    yield shared
    shared.close()


@pytest.fixture(scope="module")
def _blocking_fails():
    """A blocking call on a server's event loop raises, and so fails the request."""
    watch = BlockBuster(scanned_modules=["rejoinder"])
    # Short waits on an uncontended lock are how executors and loggers work.
    del watch.functions["threading.Lock.acquire"]
    watch.activate()
    yield
    watch.deactivate()


@pytest.fixture(scope="module")
def backend(request):
    """`single` unless a test is marked `every_backend`."""
    return getattr(request, "param", "single")


def pytest_generate_tests(metafunc):
    if metafunc.definition.get_closest_marker("every_backend") and "backend" in metafunc.fixturenames:
        metafunc.parametrize("backend", BACKENDS, indirect=True, scope="module")


def _launcher(backend, tmp_path_factory, encoders):
    with ExitStack() as stack:

        def launch(documents=None, **overrides):
            store = stack.enter_context(fresh_store(backend, tmp_path_factory.mktemp("store")))
            server = stack.enter_context(RunningServer({"rate_limits": False} | store | overrides, encoders))
            if documents:
                server.upload(documents)
            return server

        yield launch


@pytest.fixture
def launch(backend, tmp_path_factory, encoders, _blocking_fails):
    """`launch(documents, **settings)` starts a server on an empty store, for this test."""
    yield from _launcher(backend, tmp_path_factory, encoders)


@pytest.fixture(scope="module")
def launch_for_module(backend, tmp_path_factory, encoders, _blocking_fails):
    yield from _launcher(backend, tmp_path_factory, encoders)


@pytest.fixture(scope="module")
def server(launch_for_module):
    """A server that knows the shop's documents, shared by a module's tests."""
    return launch_for_module(SHOP)
