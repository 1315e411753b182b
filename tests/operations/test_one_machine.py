"""What can happen to one server on SQLite."""

import os
import resource
import signal
import subprocess
from contextlib import contextmanager, suppress

import pytest

from tests.operations.crashes import QUICK_RECOVERY, Load, assert_sound, text_of
from tests.operations.processes import ANSWER, assert_try_later, chat, messages_in
from tests.support.documents import SHOP
from tests.support.servers import ServerProcess, command_line, eventually


def test_nothing_acknowledged_is_lost_when_the_server_is_killed(tmp_path):
    with ServerProcess(QUICK_RECOVERY | {"data_dir": tmp_path}, tmp_path / "log") as server:
        load = Load([server], seed=1)
        load.survive([server] * 2)
        load.assert_all_there_once(server)
    assert_sound(tmp_path)


@pytest.fixture
def small_disk(tmp_path):
    """A folder, and whether it is a file system of its own. Mounting one needs root."""
    (disk := tmp_path / "disk").mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=200m", "tmpfs", disk]
    mounted = subprocess.run(mount, capture_output=True).returncode == 0
    yield disk, mounted
    if mounted:
        subprocess.run(["umount", "--lazy", disk], check=True)


@contextmanager
def filled(disk):
    with (disk / "ballast").open("wb", buffering=0) as ballast, suppress(OSError):
        for _ in range(300):
            ballast.write(bytes(1_000_000))
    yield
    (disk / "ballast").unlink()


@contextmanager
def no_file_may_grow(process):
    usual = resource.prlimit(process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (0, usual[1]))
    yield
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, usual)


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="filling a disk needs Linux")
def test_a_full_disk_is_named_loses_nothing_and_heals(small_disk):
    disk, mounted = small_disk
    with ServerProcess({"data_dir": disk / "data", "rate_limits": False}, disk / "log") as server:
        server.upload(SHOP)
        stored = [f"Message {number}" for number in range(3)]
        assert all(chat(server, message).is_success for message in stored)
        large = {"file": ("large.txt", os.urandom(8_000_000).hex())}

        with filled(disk) if mounted else no_file_may_grow(server.process):
            assert_try_later(server.http.post("/api/v1/documents", files=large), "space")
            # The database goes on until the room inside its own files is used up.
            while (reply := chat(server, message := f"Message {len(stored)}")).is_success:
                stored.append(message)
                assert len(stored) < 1000
            assert_try_later(reply, "space")
            for _ in range(30):
                assert messages_in(server, "s") == stored
            assert ANSWER in server.client.knowledge.search("refunds")[0].content
            if mounted:
                command = command_line("backup", disk / "copy", "--data-dir", disk / "data")
                assert "cannot be written" in subprocess.run(command, capture_output=True, text=True).stderr
                assert sorted(path.name for path in disk.iterdir()) == ["ballast", "data", "log"]

        eventually(server.client.is_ready)
        assert ANSWER in chat(server).json()["response"]
        assert messages_in(server, "s")[:-1] == stored
        assert server.upload({"cards.txt": "Gift cards never expire."})["status"] == "succeeded"
        assert server.http.get("/api/v1/documents").json()["total"] == len(SHOP) + 1
    assert_sound(disk / "data")


def test_a_disk_that_fills_before_the_index_has_caught_up_does_not_kill_the_server(small_disk, tmp_path):
    disk, mounted = small_disk
    if not mounted:
        pytest.skip("mounting a small disk needs root")
    lockers = tmp_path / "lockers.md"
    lockers.write_text("".join(f"# Row {number}\n\n{text_of(number)}\n\n" for number in range(30)))
    with ServerProcess({"data_dir": disk / "data", "worker": False}, tmp_path / "log") as server:
        # Left to run, the server looks for changes every few seconds, and might index them in time.
        server.process.send_signal(signal.SIGSTOP)
        subprocess.run(command_line("ingest", lockers, "--data-dir", disk / "data"), check=True)
        with filled(disk):
            server.process.send_signal(signal.SIGCONT)
            assert_try_later(server.http.post("/api/v1/search", json={"query": "K7X"}), "space")
        assert server.client.knowledge.search("K7X")[0].content == text_of(7)
