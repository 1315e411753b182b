"""Tells a file's type from its content, and from its name only where the content leaves it open."""

import json
import re

from rejoinder.ingest.readers.archive import Archive
from rejoinder.ingest.readers.delimited import looks_delimited
from rejoinder.ingest.readers.lines import FENCE
from rejoinder.ingest.readers.source import SourceFile
from rejoinder.platform.decoding import decode_text
from rejoinder.platform.errors import InvalidInputError

OLE_SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_SIGNATURES = {
    b"%PDF-": "pdf",
    b"{\\rtf": "rtf",
    b"\x89PNG": "png",
    b"\xff\xd8\xff": "jpg",
    b"GIF89a": "gif",
    b"II*\0": "tiff",
    b"MM\0*": "tiff",
    b"\x1f\x8b": "gz",
}
_OLE_STREAMS = {"WordDocument": "doc", "PowerPoint Document": "ppt", "Workbook": "xls", "Book": "xls"}
_ZIP_FOLDERS = {"word": "docx", "ppt": "pptx", "xl": "xlsx"}
_OPEN_DOCUMENTS = {b".text": "odt", b".spreadsheet": "ods", b".presentation": "odp"}
_SHEETS = {"xls", "xlsx", "xlsm", "xlsb", "ods"}
_BINARY = {"pdf", "docx", "docm", "pptx", "pptm", "epub"} | _SHEETS
_HTML_START = re.compile(
    r"\s*+(?:<\?xml[^>]*+>\s*+)?(?:<!--.*?-->\s*+)*+<(?:!doctype\s+html|html)\b", re.I | re.S
)
_JSON_START = re.compile(rf"\s*+(?:{FENCE}\s*+)?[{{[]")
_FENCE_LINES = re.compile(rf"^{FENCE}$", re.MULTILINE)
_SUFFIX = re.compile(r"[a-z][a-z0-9]{0,9}")
# Under a binary type's name, text shorter than this is a placeholder or a failed download's message.
_STUB_CHARACTERS = 200


def detect_kind(source: SourceFile) -> str:
    """The suffix, without its dot, that the file should have."""
    data, named = source.data, source.suffix[1:] if _SUFFIX.fullmatch(source.suffix[1:]) else ""
    if signed := next((kind for signature, kind in _SIGNATURES.items() if data.startswith(signature)), None):
        return signed
    if b"%PDF-" in data[:1024] and (named == "pdf" or b"%%EOF" in data[-64:]):
        return "pdf"
    if data.startswith(b"PK\x03\x04"):
        return _zip_kind(Archive(source))
    if data.startswith(OLE_SIGNATURE):
        return _ole_kind(data, named)
    if named in _BINARY:
        return _misnamed_kind(source, named)
    head = data[:4096].replace(b"\0", b"").decode("ascii", "ignore")
    if named not in ("md", "markdown") and _HTML_START.match(head):
        return "html"
    if named in ("", "txt", "text") or (named in ("html", "htm") and not re.search(b"[<&]", data)):
        return _text_kind(decode_text(data, source.options.encoding))
    is_bracketed = bool(_JSON_START.match(head))
    if named in (("csv", "tsv") if is_bracketed else ("json", "jsonl", "ndjson")):
        kind = _text_kind(decode_text(data, source.options.encoding))
        return kind if kind == ("json" if is_bracketed else "csv") else named
    return named


def _zip_kind(archive: Archive) -> str:
    if "META-INF/container.xml" in archive:
        return "epub"
    if "xl/workbook.bin" in archive:
        return "xlsb"
    if "mimetype" in archive:
        media_type = archive.read("mimetype").strip()
        return next((kind for end, kind in _OPEN_DOCUMENTS.items() if media_type.endswith(end)), "zip")
    return _ZIP_FOLDERS.get(archive.main_part().partition("/")[0], "zip")


def _ole_kind(data: bytes, named: str) -> str:
    import olefile

    with olefile.OleFileIO(data) as container:
        kinds = (kind for stream, kind in _OLE_STREAMS.items() if container.exists(stream))
        return next(kinds, named if named and named not in _BINARY else "ole")


def _misnamed_kind(source: SourceFile, named: str) -> str:
    problem = f"The file is corrupt, or is not a valid {named.upper()} file"
    try:
        text = decode_text(source.data, source.options.encoding)
    except InvalidInputError:
        raise InvalidInputError(f"{problem}. Open it, save a new copy and try that.") from None
    kind = "html" if text.lstrip()[:6].lower() == "<table" else _text_kind(text)
    if kind == "txt" and named in _SHEETS and looks_delimited(text, rows=2):
        kind = "csv"
    if kind == "txt" and len(text) < _STUB_CHARACTERS:
        raise InvalidInputError(
            f"{problem}: it holds a few words of plain text. If that is right, name it .txt."
        )
    source.warn(f"The file is named .{named} but its content is {kind.upper()}, and it was read as such.")
    return kind


def _text_kind(text: str) -> str:
    if _HTML_START.match(text[:4096]):
        return "html"
    if _JSON_START.match(text) and (
        _is_json(bare := _FENCE_LINES.sub("", text).strip()) or all(map(_is_json, bare.split("\n")))
    ):
        return "json"
    return "csv" if looks_delimited(text, rows=3) else "txt"


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True
