"""Chooses a file's reader, and holds every reader to the same promises."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from rejoinder.ingest.blocks import Extracted
from rejoinder.ingest.readers.source import ReadLimits, ReadOptions, SourceFile
from rejoinder.platform.errors import InvalidInputError
from rejoinder.platform.plugins import Registry

if TYPE_CHECKING:
    from rejoinder.platform.settings.readers import ReaderSettings

_BUILT_IN = {
    "markdown:read_markdown": ("md", "markdown"),
    "text:read_text": ("txt", "text"),
}
_READERS: Registry[Callable[[SourceFile], Extracted]] = Registry(
    "rejoinder.readers",
    {kind: f"{__package__}.{target}" for target, kinds in _BUILT_IN.items() for kind in kinds},
)
_NO_OPTIONS = ReadOptions()


def supported_suffixes() -> tuple[str, ...]:
    """Every suffix that has a reader, in lower case and with its dot."""
    return tuple(f".{kind}" for kind in _READERS.names())


def read_file(
    name: str, data: bytes, settings: "ReaderSettings", options: ReadOptions = _NO_OPTIONS
) -> Extracted:
    """Read a file in this process. `Sandbox.read` does the same under limits of time and memory."""
    return read_source(SourceFile(name, data, options, ReadLimits.of(settings)))


def read_source(source: SourceFile) -> Extracted:
    kind = source.suffix[1:] or "txt"
    if kind not in _READERS:
        raise InvalidInputError(f"Files of type {source.suffix} are not supported.")
    extracted = _READERS[kind](source)
    if not extracted.blocks:
        raise InvalidInputError("The file has no text.")
    return extracted
