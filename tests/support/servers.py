"""A server in a thread of this process, or in a process of its own for tests that kill it."""

import os
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager

import httpx

from rejoinder.api.app import create_app
from rejoinder.api.server import Server
from rejoinder.client import Client
from rejoinder.client.transport import POOL_LIMITS
from rejoinder.platform.settings import Settings


def eventually(condition, seconds=60):
    """Returns the first true result of `condition`."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return result


@contextmanager
def reserved_port():
    """A port that a server may listen on, and that is given to no one else while that server is down."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        port = holder.getsockname()[1]
        if sys.platform != "linux":
            # Only Linux lets a listener share its port with an idle socket.
            holder.close()
        yield port


def free_port():
    with reserved_port() as port:
        return port


class _Reachable:
    """`http` is a plain HTTP client and `client` the typed one. Both carry the `api_key` setting."""

    def __init__(self, settings):
        self._held = ExitStack()
        self.settings = {"port": self._held.enter_context(reserved_port())} | settings
        self.url = f"http://127.0.0.1:{self.settings['port']}"
        self.ws_url = self.url.replace("http", "ws") + "/ws"
        key = self.settings.get("api_key")
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        self.http = self._held.enter_context(
            httpx.Client(base_url=self.url, headers=headers, timeout=120, limits=POOL_LIMITS, trust_env=False)
        )
        self.client = self._held.enter_context(Client(self.url, key))

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *_):
        self.close()
        self.stop()

    def close(self):
        self._held.close()

    def restart(self, **changes):
        self.stop()
        self.settings |= changes
        self.start()

    def upload(self, documents, headers=None, **fields):
        """Ingests `{name: text or bytes}` and returns the finished job."""
        files = [("file", (name, content)) for name, content in documents.items()]
        accepted = self.http.post("/api/v1/documents", files=files, data=fields, headers=headers)
        assert accepted.status_code == 202, accepted.text

        def finished():
            job = self.http.get(f"/api/v1/jobs/{accepted.json()['job_id']}", headers=headers).json()
            return job["status"] not in ("queued", "running") and job

        return eventually(finished)


class RunningServer(_Reachable):
    def __init__(self, settings, encoders):
        super().__init__(settings)
        self._encoders = encoders

    def start(self):
        settings, ready = Settings(**self.settings), Future()
        self.app = create_app(settings, encoders=self._encoders)
        self._server = Server(self.app, settings)

        def run():
            try:
                self._server.run(ready.set_result)
            except BaseException as error:
                if ready.done():
                    raise
                while isinstance(error, ExceptionGroup):
                    error = error.exceptions[0]
                ready.set_exception(error)

        self._thread = threading.Thread(target=run, daemon=True)
        self._thread.start()
        self.services = ready.result(timeout=120)

    def stop(self):
        self._server.stop()
        self._thread.join(60)
        assert not self._thread.is_alive(), "the server did not stop"


def command_line(*arguments):
    return [sys.executable, "-m", "rejoinder", *map(str, arguments)]


def environment(settings):
    return os.environ | {f"REJOINDER_{name.upper()}": str(value) for name, value in settings.items()}


class ServerProcess(_Reachable):
    """`rejoinder serve`, with its output in the file `log`."""

    def __init__(self, settings, log, arguments=()):
        super().__init__(settings)
        self.log = log
        self._arguments = arguments

    def start(self):
        with self.log.open("a") as output:
            self.process = subprocess.Popen(
                command_line("serve", *self._arguments),
                env=environment(self.settings),
                stdout=output,
                stderr=output,
            )
        try:
            eventually(lambda: self.process.poll() is not None or self.client.is_ready(), seconds=150)
            assert self.process.poll() is None, self.log.read_text()
        except BaseException:
            self.kill()
            raise

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(60)
        finally:
            self.kill()
