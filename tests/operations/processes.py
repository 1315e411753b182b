"""Real processes of the `rejoinder` command, and what tests ask of any server."""

import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from tests.support.servers import ServerProcess, command_line, environment, eventually

QUESTION, ANSWER = "How long do refunds take?", "five working days"


class Process:
    """A command that is up once it has written `ready`."""

    def __init__(self, arguments, settings, log, ready):
        self._arguments, self._settings, self.log, self._ready = arguments, settings, log, ready

    def start(self):
        with self.log.open("a") as output:
            earlier = self.log.read_text().count(self._ready)
            self.process = subprocess.Popen(
                command_line(*self._arguments), env=environment(self._settings), stdout=output, stderr=output
            )
        eventually(
            lambda: self.process.poll() is not None or self.log.read_text().count(self._ready) > earlier, 150
        )
        assert self.process.poll() is None, self.log.read_text()

    def kill(self):
        self.process.kill()
        self.process.wait()


def worker_process(settings, log):
    return Process(["worker"], settings, log, "worker_ready")


@contextmanager
def started_together(*processes):
    try:
        with ThreadPoolExecutor(len(processes)) as pool:
            list(pool.map(lambda process: process.start(), processes))
        yield
    finally:
        for process in processes:
            if hasattr(process, "process"):
                process.kill()
            if hasattr(process, "http"):
                process.close()


def chat(server, message=QUESTION, session="s", **options):
    return server.http.post("/api/v1/chat", json={"message": message, "session_id": session}, **options)


def messages_in(server, session):
    reply = server.http.get(f"/api/v1/session/{session}")
    assert reply.status_code in (200, 404), reply.text
    return [
        entry["content"] for entry in reply.json().get("conversation_history", []) if entry["role"] == "user"
    ]


def assert_try_later(response, cause=""):
    assert response.status_code == 503, response.text
    assert int(response.headers["Retry-After"]) >= 1
    assert cause in response.text


def start_flow(server, flow):
    started = server.http.post("/api/v1/conversations", json={"flow_id": flow, "user_id": "local"})
    assert started.status_code == 201, started.text
    return started.json()["session_id"]


def replicas_and_workers(store, folder, first_only=None):
    """Two of each, and each with a data folder of its own."""

    def settings(name):
        return store | {"data_dir": folder / name}

    replicas = [
        ServerProcess(settings(name) | own, folder / f"{name}.log", ["--no-worker"])
        for name, own in (("first", first_only or {}), ("second", {}))
    ]
    return replicas, [worker_process(settings(name), folder / f"{name}.log") for name in ("third", "fourth")]
