"""What the benchmarks share: a fresh server process, its memory and disk, and percentiles."""

import json
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil

from rejoinder.client import Client


@dataclass(frozen=True)
class Served:
    client: Client
    process: subprocess.Popen[bytes]
    data_dir: Path
    seconds_to_ready: float

    def resident_mb(self) -> float:
        """The server with its child processes."""
        server = psutil.Process(self.process.pid)
        total = 0
        for process in (server, *server.children(recursive=True)):
            try:
                total += process.memory_info().rss
            except psutil.NoSuchProcess:
                continue
        return total / 1e6


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def disk_bytes(folder: Path) -> int:
    return sum(file.stat().st_blocks * 512 for file in folder.rglob("*") if file.is_file())


@contextmanager
def serve(*arguments: str, data_dir: Path | None = None, **settings: object) -> Iterator[Served]:
    """`rejoinder serve` on loopback with rate limits off, on an empty store unless `data_dir` is given."""
    with tempfile.TemporaryDirectory() as scratch:
        data_dir, port, log = data_dir or Path(scratch) / "data", free_port(), Path(scratch) / "log"
        settings = {"rate_limits": "off", "port": port, "data_dir": data_dir} | settings
        variables = os.environ | {f"REJOINDER_{name.upper()}": str(value) for name, value in settings.items()}
        with Client(f"http://127.0.0.1:{port}", timeout=600) as client, log.open("wb") as output:
            started = time.perf_counter()
            command = [sys.executable, "-m", "rejoinder", "serve", *arguments]
            process = subprocess.Popen(command, env=variables, stdout=output, stderr=output)
            try:
                while not client.is_ready():
                    if process.poll() is not None or time.perf_counter() - started > 1800:
                        sys.exit(f"The server did not start:\n{log.read_text()}")
                    time.sleep(0.02)
                yield Served(client, process, data_dir, time.perf_counter() - started)
            finally:
                process.terminate()
                process.wait()


def milliseconds(call: Callable[[], object]) -> float:
    started = time.perf_counter()
    call()
    return (time.perf_counter() - started) * 1000


def spread(samples: Sequence[float]) -> dict[str, float]:
    ordered = sorted(samples)
    return {
        "p50": round(statistics.median(ordered), 1),
        "p95": round(ordered[int(0.95 * (len(ordered) - 1))], 1),
    }


def report(**figures: object) -> None:
    print(json.dumps(figures), flush=True)
