"""From a file's bytes to blocks. A reader is a function from a `SourceFile` to an `Extracted`."""

from rejoinder.ingest.readers.dispatch import read_file, read_source, supported_suffixes
from rejoinder.ingest.readers.source import MEGABYTE, ReadLimits, ReadOptions, SourceFile

__all__ = [
    "MEGABYTE",
    "ReadLimits",
    "ReadOptions",
    "SourceFile",
    "read_file",
    "read_source",
    "supported_suffixes",
]
