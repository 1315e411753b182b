"""The parent's handle on the reading process."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress

import msgspec
import psutil

from rejoinder.ingest.blocks import Extracted
from rejoinder.ingest.readers import SourceFile
from rejoinder.ingest.sandbox.messages import receive_result, send_file
from rejoinder.platform.errors import InvalidInputError, RejoinderError, UnavailableError


class ReadingProcess:
    """The child, until `kill`. `read` and `close` block, and belong to one thread; the rest is for any."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None
        self._killed = threading.Event()
        self.last_progress = 0.0

    @property
    def ended(self) -> bool:
        return self._killed.is_set() or (self._child is not None and self._child.poll() is not None)

    def read(self, source: SourceFile) -> Extracted | RejoinderError:
        was_idle = self._child is not None
        child = self._child = self._child or _start()
        assert child.stdin and child.stdout  # noqa: PT018
        if self._killed.is_set():  # While it was starting.
            child.kill()
        try:
            send_file(child.stdin, child.stdout, source)
        except (EOFError, OSError):
            # No reader has seen the file, so it is not to blame.
            _end(child)
            if was_idle and not self._killed.is_set():
                self._child = None
                return self.read(source)
            return UnavailableError(
                f"The process that reads files ended as it started (exit status {child.returncode}). "
                "Check the machine's free memory, and try again."
            )
        try:
            return receive_result(child.stdout, self._renew_time)
        except (EOFError, OSError, msgspec.DecodeError):
            self.close()
            return InvalidInputError(
                f"The reader crashed on this file (exit status {child.returncode}), "
                "which is probably corrupt. Open it, save a new copy and try that."
            )

    def _renew_time(self) -> None:
        self.last_progress = time.monotonic()

    def resident_bytes(self) -> int:
        try:
            return psutil.Process(self._child.pid).memory_info().rss if self._child else 0
        except psutil.Error:
            return 0

    def kill(self) -> None:
        self._killed.set()
        if self._child:
            self._child.kill()

    def close(self) -> None:
        self.kill()
        if self._child:
            _end(self._child)


def _end(child: subprocess.Popen[bytes]) -> None:
    # Leaving the block closes the pipes and waits for the process.
    with suppress(OSError), child:
        child.kill()


def _start() -> subprocess.Popen[bytes]:
    try:
        return subprocess.Popen(
            # -P keeps the working folder, which may be the one being ingested, off the import path.
            [sys.executable, "-P", "-m", f"{__package__}.child", str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={name: value for name, value in os.environ.items() if not name.startswith("REJOINDER_")},
            # Ctrl-C is for the parent, and must not pass for a crash on the file in hand.
            process_group=0,
        )
    except OSError as error:
        raise UnavailableError(f"The process that reads files could not start: {error.strerror}.") from error
