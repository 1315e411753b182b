"""Seconds to `--help` and to a ready server on a store that exists, and the memory of that server when idle.

python -m benchmarks.startup
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.conversations import DOCUMENTS, QUESTIONS
from benchmarks.harness import milliseconds, report, serve

RUNS = 5


def main() -> None:
    command = [sys.executable, "-m", "rejoinder", "--help"]
    helps = [
        milliseconds(lambda: subprocess.run(command, capture_output=True, check=True)) for _ in range(RUNS)
    ]
    starts, memory = [], []
    with tempfile.TemporaryDirectory() as scratch:
        with serve(str(DOCUMENTS), data_dir=Path(scratch)):
            pass
        for _ in range(RUNS):
            with serve(data_dir=Path(scratch)) as served:
                for question in QUESTIONS:
                    served.client.chat(question)
                time.sleep(1)
                starts.append(served.seconds_to_ready)
                memory.append(served.resident_mb())
    report(
        help_s=round(statistics.median(helps) / 1000, 2),
        ready_s=round(statistics.median(starts), 2),
        idle_mb=round(statistics.median(memory)),
    )


if __name__ == "__main__":
    main()
