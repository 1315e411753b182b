"""Real worker processes, killed and stopped."""

import subprocess
from contextlib import contextmanager

import pytest
from sqlmodel import col, select, update

from rejoinder.platform.clock import now
from rejoinder.platform.tables.jobs import JobFile
from tests.support.servers import command_line, environment, eventually, reserved_port

# A reader that takes its whole worker down, as the kernel would for lack of memory.
KILLER = """
import os, signal

def read(source):
    os.kill(os.getppid(), signal.SIGKILL)
    signal.pause()
"""
# A reader that never finishes its 31st file, so that its process always ends with work in hand.
STALLING = """
import itertools, signal
from rejoinder.ingest.readers.text import read_text

count = itertools.count()

def read(source):
    if next(count) >= 30 or source.name == "endless.txt":
        signal.pause()
    return read_text(source)
"""


@contextmanager
def worker(server, folder, **changes):
    settings = server.settings | changes
    if "database_url" in settings:
        settings["data_dir"] = folder / "no-shared-disk"
    variables = environment(settings) | {"PYTHONPATH": str(folder)}
    with (folder / "log").open("a") as log:
        process = subprocess.Popen(command_line("worker"), env=variables, stdout=log, stderr=log)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def files_of(server):
    with server.services.stores.database.transaction(writing=False) as session:
        return session.exec(select(JobFile)).all()


def end_leases(server):
    """A lease short enough to wait for would also run out on a worker that is only busy."""
    with server.services.stores.database.transaction(writing=True) as session:
        session.exec(update(JobFile).where(col(JobFile.status) == "running").values(lease_until=now()))


@pytest.mark.every_backend
def test_a_job_survives_a_killed_and_a_stopped_worker_exactly_once(launch, install_reader, tmp_path):
    install_reader("txt", STALLING)
    server = launch(worker=False)
    knowledge = server.client.knowledge
    notes = {f"{number}.txt": f"Locker {number} holds the spare key." for number in range(90)}
    job_id = knowledge.upload((name, text.encode()) for name, text in notes.items())

    def done():
        return knowledge.job(job_id, files=False).counts["succeeded"]

    with worker(server, tmp_path):
        eventually(done)
    end_leases(server)
    before = done()
    with worker(server, tmp_path) as stopped:
        eventually(lambda: done() > before)
        stopped.terminate()
        assert stopped.wait(90) == 0
    server.restart(worker=True)

    assert {file.outcome for file in knowledge.wait(job_id, 60).files} == {"added"}
    assert sorted(source.content for source in knowledge.search("key", limit=100, rerank=False)) == sorted(
        notes.values()
    )
    assert "Traceback" not in (tmp_path / "log").read_text()


def test_a_file_that_kills_its_worker_fails_alone(launch, install_reader, tmp_path):
    install_reader("boom", KILLER)
    server = launch(worker=False, job_attempts=2)
    knowledge = server.client.knowledge
    slow = "\n\n".join(f"# {number}\n\nShelf {number} is full." for number in range(300)).encode()
    job_id = knowledge.upload([("a.boom", b"Boom."), ("bystander.md", slow)])
    for _ in range(2):
        with worker(server, tmp_path) as doomed:
            assert doomed.wait(90) == -9
        end_leases(server)
    server.restart(worker=True)
    killer, bystander = knowledge.wait(job_id, 60).files
    assert (killer.status, bystander.status) == ("failed", "succeeded")
    assert "Given up after 2 attempts" in killer.error


def test_a_clean_stop_does_not_count_against_a_file(launch, install_reader, tmp_path, monkeypatch):
    install_reader("txt", STALLING)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    server = launch()
    job_id = server.client.knowledge.upload([("endless.txt", b"Some words.")])
    eventually(lambda: server.client.knowledge.job(job_id).status == "running")
    server.restart(worker=False)
    assert [(file.status, file.interruptions) for file in files_of(server)] == [("queued", 0)]


def test_an_upload_is_kept_while_redis_is_down(launch, tmp_path):
    server = launch(worker=False)
    with reserved_port() as port, worker(server, tmp_path, redis_url=f"redis://127.0.0.1:{port}") as waiting:
        job_id = server.client.knowledge.upload([("a.txt", b"Kept.")])
        eventually(lambda: "Redis cannot be reached" in (tmp_path / "log").read_text())
        assert (waiting.poll(), server.client.knowledge.job(job_id).status) == (None, "queued")
