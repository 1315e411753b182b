"""Builds Edge's HNSW graph on a copy, in a child process.

`EdgeShard.optimize` holds the interpreter's lock for as long as it runs, which would stop the whole server.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import qdrant_edge as edge

_PREFIX = "optimising-"
_MOST_MISSED_UPDATES = 100


class Optimisation:
    def __init__(self, shard_folder: Path) -> None:
        """The shard must be flushed, and not written to during this call."""
        for leftover in shard_folder.parent.glob(f"{_PREFIX}*"):
            shutil.rmtree(leftover, ignore_errors=True)
        self._folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=shard_folder.parent))
        self._missed: list[edge.UpdateOperation] = []
        try:
            shutil.copytree(shard_folder, self._folder, dirs_exist_ok=True)
            # By path, so that the child imports Edge and nothing else.
            self._child = subprocess.Popen(
                [sys.executable, "-P", __file__, self._folder], stdin=subprocess.DEVNULL
            )
        except OSError:
            shutil.rmtree(self._folder, ignore_errors=True)
            raise

    def note(self, operation: edge.UpdateOperation) -> None:
        """Keep an update that the copy has missed. Under heavy ingestion, give up until it is over."""
        if len(self._missed) < _MOST_MISSED_UPDATES:
            self._missed.append(operation)
        else:
            self._child.kill()

    def wait(self) -> None:
        self._child.wait()

    def completed_copy(self) -> Path | None:
        """The copy's folder, with the missed updates applied, if all went well."""
        if self._child.returncode != 0 or len(self._missed) >= _MOST_MISSED_UPDATES:
            return None
        if self._missed:
            shard = edge.EdgeShard.load(str(self._folder))
            for operation in self._missed:
                shard.update(operation)
            shard.flush()
            shard.close()
        return self._folder

    def discard(self) -> None:
        self._child.kill()
        self._child.wait()
        shutil.rmtree(self._folder, ignore_errors=True)


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)
    copy = edge.EdgeShard.load(sys.argv[1])
    copy.optimize()
    copy.flush()
    copy.close()
