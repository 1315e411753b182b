"""Finds the documents under some paths, and says why it passed over the rest."""

import os
import socket
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rejoinder.ingest.names import document_name
from rejoinder.ingest.readers import supported_suffixes
from rejoinder.platform.errors import InvalidInputError

LARGEST_FILE_MB = 1024
"""Past this a file is not even loaded. The store has a limit of its own."""
_JUNK_PREFIXES = (".", "~$")
_JUNK = frozenset(
    {
        "thumbs.db",
        "desktop.ini",
        "__macosx",
        "$recycle.bin",
        "system volume information",
        "lost+found",
        "@eadir",
        "#recycle",
    }
)


@dataclass(frozen=True, slots=True)
class Item:
    name: str
    load: Callable[[], bytes]
    size: int = 0
    origin: str | None = None
    encoding: str | None = None


@dataclass(slots=True)
class Found:
    items: dict[str, Item] = field(default_factory=dict)
    skipped: list[tuple[str, str]] = field(default_factory=list)
    """Names with reasons, like `failed`. Hidden and system files are in neither."""
    failed: list[tuple[str, str]] = field(default_factory=list)
    folders: dict[str, set[str]] = field(default_factory=dict)
    """For each folder's origin, the names that are still there: files, and folders that were not entered."""

    def add(self, item: Item) -> None:
        if self.items.setdefault(item.name, item) is not item:
            self.failed.append(
                (item.name, "Two of the files have this name. Ingest a folder that holds both.")
            )


def scan(paths: Sequence[Path]) -> Found:
    """A file is named by its last part, and a folder's files by their path within it."""
    found = Found()
    for path in {os.path.abspath(path): path for path in paths}.values():  # noqa: PTH100  # Links keep their names.
        try:
            if path.is_dir():
                _Walk(path.resolve(), found).run()
            else:
                found.add(Item(document_name(path.name), path.read_bytes, path.stat().st_size))
        except (OSError, InvalidInputError) as error:
            found.failed.append((str(path), reason_of(error)))
    return found


def reason_of(error: OSError | InvalidInputError) -> str:
    return f"{error.strerror or error}." if isinstance(error, OSError) else error.message


class _Walk:
    def __init__(self, root: Path, found: Found) -> None:
        self._root = root
        self._found = found
        self._suffixes = supported_suffixes()
        # Two machines can have different folders at one path.
        self._origin = f"{socket.gethostname()}:{root}".encode(errors="backslashreplace").decode()
        self._present: set[str] = set()

    def run(self) -> None:
        pending = sorted(self._root.iterdir(), reverse=True)
        while pending:
            path = pending.pop()
            if path.name.startswith(_JUNK_PREFIXES) or path.name.lower() in _JUNK:
                continue
            name = path.relative_to(self._root).as_posix()
            try:
                name = document_name(name)
                if path.is_dir() and not path.is_symlink():
                    pending += sorted(path.iterdir(), reverse=True)
                    continue
                if reason := self._unfit(path):
                    self._found.skipped.append((name, reason))
                else:
                    self._found.add(Item(name, path.read_bytes, path.stat().st_size, self._origin))
            except (OSError, InvalidInputError) as error:
                self._found.failed.append((name, reason_of(error)))
            self._present.add(name)
        self._found.folders[self._origin] = self._present

    def _unfit(self, path: Path) -> str | None:
        # Whoever can write to a shared drive must not be able to publish other files of this machine.
        if path.is_symlink() and not (path.is_file() and path.resolve().is_relative_to(self._root)):
            return "link that does not lead to a file in the folder"
        if not path.is_file():
            return "not a regular file"
        if path.suffix.lower() not in self._suffixes:
            return f"no reader for {path.suffix.lower()}" if path.suffix else "no file extension"
        return None
