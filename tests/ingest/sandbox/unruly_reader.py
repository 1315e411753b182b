"""A plug-in reader that does what its file says."""

import os
import re
import signal
import sys
import time
from pathlib import Path

from rejoinder.ingest.blocks import Block, Extracted


def read(source):
    order, _, argument = source.text().partition(" ")
    if order == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    elif order == "hang":
        Path(argument).touch()
        re.match(r"(a+)+b", "a" * 100)  # Holds the interpreter's lock, as a stuck parser does.
    elif order == "swell":
        ballast = b"x" * 300_000_000
        time.sleep(len(ballast))
    elif order == "plod":
        for _ in range(int(argument)):
            time.sleep(0.1)
            source.renew_time()
    elif order == "raise":
        raise KeyError("the file's own words")
    os.write(1, b"noise on standard output")
    return Extracted([Block("paragraph", " ".join(sys.modules) if order == "modules" else str(os.getpid()))])
