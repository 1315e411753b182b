"""Chooses a file's reader, and holds every reader to the same promises."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from rejoinder.ingest.blocks import Block, Extracted
from rejoinder.ingest.readers.detect import OLE_SIGNATURE, detect_kind
from rejoinder.ingest.readers.source import ReadLimits, ReadOptions, SourceFile
from rejoinder.platform.decoding import storable
from rejoinder.platform.errors import InvalidInputError, RejoinderError
from rejoinder.platform.plugins import Registry

if TYPE_CHECKING:
    from rejoinder.platform.settings.readers import ReaderSettings

_BUILT_IN = {
    kind: f"{__package__}.{reader}"
    for reader, kinds in {
        "delimited:read_delimited": ("csv", "tsv"),
        "markdown:read_markdown": ("md", "markdown"),
        "office.docx:read_docx": ("docx", "docm"),
        "office.pptx:read_pptx": ("pptx", "pptm"),
        "office.workbook:read_bare_workbook": ("xls", "xlsb", "ods"),
        "office.xlsx:read_xlsx": ("xlsx", "xlsm"),
        "pdf:read_pdf": ("pdf",),
        "structured:read_json": ("json", "jsonl", "ndjson"),
        "text:read_text": ("txt", "text", "rst"),
        "web:read_epub": ("epub",),
        "web:read_html": ("html", "htm", "xhtml"),
    }.items()
    for kind in kinds
}
_READERS: Registry[Callable[[SourceFile], Extracted]] = Registry("rejoinder.readers", _BUILT_IN)
_CONVERSIONS = {"doc": "DOCX", "odt": "DOCX", "rtf": "DOCX", "ppt": "PPTX", "odp": "PPTX"}
_NO_OPTIONS = ReadOptions()
_VISIBLE = re.compile(r"[^\s\u200b-\u200f]")


def supported_suffixes() -> tuple[str, ...]:
    """Every suffix that has a reader, in lower case and with its dot."""
    return tuple(f".{kind}" for kind in _READERS.names())


def read_file(
    name: str, data: bytes, settings: "ReaderSettings", options: ReadOptions = _NO_OPTIONS
) -> Extracted:
    """Read a file in this process. `Sandbox.read` does the same under limits of time and memory."""
    return read_source(SourceFile(name, data, options, ReadLimits.of(settings)))


def read_source(source: SourceFile) -> Extracted:
    if not source.data:
        raise InvalidInputError("The file is empty, so it has no text.")
    kind = source.suffix[1:]
    try:
        if kind in _BUILT_IN or kind not in _READERS:
            if source.data.startswith(OLE_SIGNATURE):
                from rejoinder.ingest.readers.office.encryption import decrypted

                source = decrypted(source)
            kind = detect_kind(source)
        if kind not in _READERS:
            raise _unsupported(kind)
        return _finished(_READERS[kind](source), source)
    except (RejoinderError, MemoryError):
        raise
    except RecursionError:
        raise InvalidInputError("The file's content is nested too deeply to read. Flatten it.") from None
    except Exception as error:
        # Parsers meet damage with any exception at all, and their messages may quote the file.
        raise InvalidInputError(
            f"The file is corrupt, or is not a valid {kind.upper() or 'document'} file "
            f"({type(error).__name__}). Open it, save a new copy and try that."
        ) from error


def _unsupported(kind: str) -> InvalidInputError:
    if kind in _CONVERSIONS:
        fix = f"Save it as {_CONVERSIONS[kind]} or PDF."
    elif kind == "zip":
        fix = "Unpack the archive and add its files."
    elif kind in ("png", "jpg", "gif", "tiff"):
        fix = "To read a scan by OCR, save it as PDF."
    else:
        fix = (
            f"Convert it to one of {', '.join(supported_suffixes())}; plain text only needs the suffix .txt."
        )
    return InvalidInputError(f"The file type .{kind} is not supported. {fix}")


def _finished(extracted: Extracted, source: SourceFile) -> Extracted:
    blocks = [block for block in map(_storable, extracted.blocks) if _VISIBLE.search(block.text)]
    warnings = [storable(warning) for warning in source.warnings + extracted.warnings]
    if not blocks:
        raise InvalidInputError(" ".join(["The file has no text.", *warnings]))
    source.limits.check_unpacked(sum(len(block.text) for block in blocks))
    return Extracted(blocks, " ".join(storable(extracted.title).split())[:300], warnings)


def _storable(block: Block) -> Block:
    text, place = storable(block.text), storable(block.place)
    return block if (text, place) == (block.text, block.place) else replace(block, text=text, place=place)
