"""The reading process: files in on standard input, results out on standard output."""

import ctypes
import os
import signal
import sys
import threading
import time
from contextlib import suppress

from rejoinder.ingest.blocks import Extracted
from rejoinder.ingest.readers import SourceFile, read_source
from rejoinder.ingest.sandbox.messages import receive_file, send_result
from rejoinder.platform.errors import RejoinderError, TooLargeError

_PR_SET_PDEATHSIG = 1


def main(parent: int) -> None:
    _die_with(parent)
    if sys.platform != "win32":
        os.nice(5)  # Answers come first.
    results = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    # Whatever a library prints must stay out of the pipe.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    with suppress(EOFError):
        while True:
            send_result(results, _read(receive_file(sys.stdin.buffer, results)))


def _read(source: SourceFile) -> Extracted | RejoinderError:
    try:
        return read_source(source)
    except RejoinderError as error:
        return error
    except MemoryError:
        return TooLargeError("The machine ran out of memory while reading the file. Split the file.")


def _die_with(parent: int) -> None:
    if sys.platform == "linux":
        # Unlike the thread below, this works while native code holds the interpreter's lock.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    if sys.platform != "win32":
        threading.Thread(target=watch, daemon=True).start()


if __name__ == "__main__":
    main(int(sys.argv[1]))
