"""A document's name is a label. It is never used as a path."""

import re
import unicodedata

from rejoinder.platform.errors import InvalidInputError

MAX_NAME_BYTES = 1024
_UNDECODED = re.compile(r"[\ud800-\udfff]")
# Multipart forms send line breaks and quotes as %0A, %0D and %22, so those texts mean the same.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]|%0[AD]")
_DRIVE = re.compile(r"\A(?:[A-Za-z]:/)+")


def document_name(given: str) -> str:
    """One spelling, whichever system wrote it: macOS decomposes accents, and Windows has backslashes."""
    # Bytes that are not UTF-8 become %XX, so that two such names stay apart.
    text = _UNDECODED.sub(lambda byte: f"%{ord(byte[0]) & 0xFF:02X}", given)
    text = unicodedata.normalize("NFC", _CONTROL.sub(" ", text).replace("%22", '"'))
    parts = map(str.strip, text.replace("\\", "/").split("/"))
    name = _DRIVE.sub("", "/".join(part for part in parts if part not in ("", ".", "..")))
    if not name:
        raise InvalidInputError("A file has no name. Give it one, such as notes.md.")
    if len(name.encode()) > MAX_NAME_BYTES:
        raise InvalidInputError(f"The name {name[:60]}… is longer than {MAX_NAME_BYTES} bytes. Shorten it.")
    return name
