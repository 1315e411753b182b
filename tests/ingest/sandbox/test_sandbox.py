import asyncio
import subprocess
import sys
from contextlib import asynccontextmanager
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from rejoinder.ingest.readers import ReadOptions, read_file
from rejoinder.ingest.sandbox import Sandbox, process, supervisor
from rejoinder.platform.errors import InvalidInputError, TooLargeError, UnavailableError
from rejoinder.platform.settings.readers import ReaderSettings

pytestmark = pytest.mark.anyio


@pytest.fixture(autouse=True)
def _plug_in(install_reader, tmp_path, monkeypatch):
    install_reader("unruly", Path(__file__).with_name("unruly_reader.py").read_text())
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))


@pytest.fixture
def clock(monkeypatch):
    """The time limit's clock, which moves only when a test moves it."""
    clock = SimpleNamespace(seconds=0, monotonic=lambda: clock.seconds)
    monkeypatch.setattr(supervisor, "time", clock)
    monkeypatch.setattr(process, "time", clock)
    return clock


@asynccontextmanager
async def opened(**settings):
    sandbox = Sandbox(ReaderSettings(**settings))
    try:
        yield sandbox
    finally:
        await sandbox.close()


async def tell(sandbox, order):
    return (await sandbox.read("a.unruly", order.encode())).text


async def until(condition):
    async with asyncio.timeout(60):
        while not await asyncio.to_thread(condition):  # noqa: ASYNC110
            await asyncio.sleep(0.02)


def has_ended(pid):
    """A process shows as a zombie before its last thread has gone, and cannot be waited for until then."""
    try:
        child = psutil.Process(int(pid))
        return child.status() == psutil.STATUS_ZOMBIE and child.num_threads() == 1
    except psutil.NoSuchProcess:
        return True


async def test_results_and_refusals_are_those_of_reading_in_process():
    files = {"a.csv": b"Stock\n\nName,Count\nCaf\xe9,1\n", "b\udcff.txt": b"A paragraph.\n\n" * 5000}
    async with opened() as sandbox:
        for name, data in files.items():
            assert await sandbox.read(name, data) == await asyncio.to_thread(
                read_file, name, data, ReaderSettings()
            )
        assert (await sandbox.read("a.txt", b"\xe9", ReadOptions(encoding="cp1251"))).text == "й"
        with pytest.raises(InvalidInputError, match="no text"):
            await sandbox.read("a.txt", b" ")


async def test_concurrent_reads_get_their_own_results_from_one_light_child():
    async with opened() as sandbox:
        pid = await tell(sandbox, "pid")
        results = await asyncio.gather(*(sandbox.read("a.md", b"File %d" % number) for number in range(50)))
        assert [result.text for result in results] == [f"File {number}" for number in range(50)]
        assert await tell(sandbox, "pid") == pid
        modules = set((await tell(sandbox, "modules")).split())
    assert not modules & {"pydantic", "sqlalchemy", "numpy", "pypdfium2", "openpyxl", "structlog"}
    assert await asyncio.to_thread(has_ended, pid)


@pytest.mark.parametrize(
    ("order", "settings", "error", "cause"),
    [
        ("crash", {}, InvalidInputError, "crashed"),
        ("raise", {}, InvalidInputError, r"corrupt.*\(KeyError\)\. Open"),
        ("swell", {"read_memory_mb": 100}, TooLargeError, "REJOINDER_READ_MEMORY_MB"),
    ],
)
async def test_a_bad_file_fails_alone(order, settings, error, cause):
    async with opened(**settings) as sandbox:
        bad = asyncio.create_task(tell(sandbox, order))
        good = asyncio.create_task(sandbox.read("a.txt", b"Fine."))
        with pytest.raises(error, match=cause):
            await bad
        assert (await good).text == "Fine."


async def test_a_file_that_hangs_fails_alone(tmp_path, clock):
    async with opened(read_timeout_seconds=3) as sandbox:
        bad = asyncio.create_task(tell(sandbox, f"hang {tmp_path / 'started'}"))
        good = asyncio.create_task(sandbox.read("a.txt", b"Fine."))
        await until((tmp_path / "started").exists)
        clock.seconds += 4
        with pytest.raises(TooLargeError, match="REJOINDER_READ_TIMEOUT_SECONDS"):
            await bad
        assert (await good).text == "Fine."


async def test_slow_work_that_advances_may_outlast_the_time_limit(clock, monkeypatch):
    def two_seconds_later():
        clock.seconds += 2
        return clock.seconds

    # Only a report of progress reads this module's clock.
    monkeypatch.setattr(process, "time", SimpleNamespace(monotonic=two_seconds_later))
    async with opened(read_timeout_seconds=3) as sandbox:
        assert (await tell(sandbox, "plod 5")).isdecimal()
    assert clock.seconds >= 10


@pytest.mark.parametrize("ending", ["cancel", "close"])
async def test_cancelling_or_closing_stops_the_work(tmp_path, ending):
    async with opened() as sandbox:
        pid = await tell(sandbox, "pid")
        reading = asyncio.create_task(tell(sandbox, f"hang {tmp_path / 'started'}"))
        await until((tmp_path / "started").exists)
        if ending == "cancel":
            reading.cancel()
            assert await tell(sandbox, "pid") != pid
        else:
            await sandbox.close()
        with pytest.raises(asyncio.CancelledError):
            await reading
        assert await asyncio.to_thread(has_ended, pid)


async def test_an_idle_child_ends_and_another_starts():
    async with opened(read_idle_seconds=0.05) as sandbox:
        pid = await tell(sandbox, "pid")
        await until(lambda: has_ended(pid))
        assert await tell(sandbox, "pid") != pid


async def test_a_child_killed_between_files_fails_no_file():
    async with opened() as sandbox:
        pid = await tell(sandbox, "pid")
        await asyncio.to_thread(lambda: psutil.Process(int(pid)).kill())
        await until(lambda: has_ended(pid))
        assert await tell(sandbox, "pid") != pid


async def test_a_child_killed_as_a_file_is_sent_fails_no_file():
    async with opened() as sandbox:
        child = await asyncio.to_thread(psutil.Process, int(await tell(sandbox, "pid")))
        await asyncio.to_thread(child.suspend)
        await until(lambda: child.status() == psutil.STATUS_STOPPED)
        reading = asyncio.create_task(tell(sandbox, "pid"))
        await asyncio.sleep(0)  # The sandbox finds the child alive.
        await asyncio.to_thread(child.kill)
        assert int(await reading) != child.pid


async def test_a_child_that_cannot_start_is_no_fault_of_the_file(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import os; os._exit(3)")
    async with opened() as sandbox:
        with pytest.raises(UnavailableError, match="exit status 3"):
            await tell(sandbox, "pid")
        (tmp_path / "sitecustomize.py").unlink()
        assert (await tell(sandbox, "pid")).isdecimal()


PARENT = """
import asyncio, sys
from rejoinder.ingest.sandbox import Sandbox
from rejoinder.platform.settings.readers import ReaderSettings
asyncio.run(Sandbox(ReaderSettings()).read("a.unruly", f"hang {sys.argv[1]}".encode()))
"""


@pytest.mark.skipif(
    sys.platform != "linux", reason="only Linux ends a child that holds the interpreter's lock"
)
def test_a_busy_child_dies_with_its_parent(tmp_path):
    with subprocess.Popen([sys.executable, "-c", PARENT, tmp_path / "started"]) as parent:
        try:
            asyncio.run(until((tmp_path / "started").exists))
            (child,) = psutil.Process(parent.pid).children()
        finally:
            parent.kill()
    try:
        asyncio.run(until(lambda: has_ended(child.pid)))
    finally:
        if not has_ended(child.pid):
            child.kill()
