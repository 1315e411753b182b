"""The one place that turns users' bytes into text."""

import codecs
import re
from contextlib import suppress
from dataclasses import dataclass

from chardetng_py import detect

from rejoinder.platform.errors import InvalidInputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# As in browsers, these names mean the larger character set that Windows really writes under them.
_SUPERSETS = {
    "ascii": "cp1252",
    "iso8859-1": "cp1252",
    "iso8859-9": "cp1254",
    "shift_jis": "cp932",
    "euc_kr": "cp949",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "big5": "cp950",
}
_WEB_NAMES = {"windows-874": "cp874", "windows-31j": "cp932", "x-sjis": "cp932", "iso-8859-8-i": "iso8859-8"}
_NOT_CHARSETS = {"idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape"}
_SAMPLE_BYTES = 1 << 18
_CONTROLS = re.compile("[\0-\x08\x0e-\x19\x1c-\x1f]")
_UNSTORABLE = re.compile("\x1b\\[[0-9;]{0,20}m|[\0-\x08\x0e-\x1b\x7f\ufeff\ufffe\uffff\ud800-\udfff]")
_ALPHABETIC = re.compile("[\t\n\r -\u1fff\u3000-\u30ff]")
_BEYOND_CHANCE = 4
"""So many characters beyond ASCII are not all valid UTF-8 by accident."""
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
# In Windows-1252: a letter, or a sign that is doubled or stands where only a letter would.
_MORE_THAN_SIGNS = re.compile(
    rb"[\x80-\xff]{2}|[\xc0-\xd6\xd8-\xf6\xf8-\xff]|[A-Za-z][\xa1-\xbf]|[\xa3\xa5][a-z]"
)


@dataclass(frozen=True, slots=True)
class Decoded:
    text: str
    doubt: str | None = None
    """What was guessed or lost, in words for the user."""


def decode_text(data: bytes, encoding: str | None = None) -> str:
    """Text with Unix line ends and nothing a database refuses. A byte-order mark overrides `encoding`."""
    return decode(data, encoding).text


def decode(data: bytes, encoding: str | None = None, *, declared: str | None = None) -> Decoded:
    """As `decode_text`, with its doubts. `declared` is the file's own claim, believed unless it is UTF-8."""
    if marked := next((name for mark, name in _MARKS if data.startswith(mark)), None):
        decoded = Decoded(_decode_as(data, marked))
    elif encoding:
        decoded = _as_given(data, encoding)
    elif wide := _unmarked_wide(data):
        decoded = Decoded(_decode_as(data, wide))
    else:
        decoded = _detect(data.rstrip(b"\0"), declared)
    return Decoded(storable(decoded.text).replace("\r\n", "\n").replace("\r", "\n"), decoded.doubt)


def storable(text: str) -> str:
    """Without NUL and other controls, a terminal's colour codes, byte-order marks and lone surrogates."""
    return _UNSTORABLE.sub("", text)


def _codec(encoding: str) -> str:
    label = encoding.strip().lower()
    with suppress(LookupError, ValueError):
        name = codecs.lookup(_WEB_NAMES.get(label, label)).name
        if name not in _NOT_CHARSETS and "a".encode(name):
            return _SUPERSETS.get(name, name)
    raise InvalidInputError(
        f"{encoding[:40]!r} is not a known encoding. Give a name such as utf-8 or cp1252."
    )


def _decode_as(data: bytes, encoding: str) -> str:
    codec = _codec(encoding)
    try:
        return data.decode(codec)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(codec, "replace").count("\n") + 1
        raise InvalidInputError(
            f"Line {line} is not valid in the encoding {encoding}. "
            "Name the right encoding, or save the file as UTF-8."
        ) from None


def _as_given(data: bytes, encoding: str) -> Decoded:
    """One encoding is given for a whole folder, whose newer files are UTF-8."""
    if not _codec(encoding).startswith("utf") and not data.isascii():
        with suppress(UnicodeDecodeError):
            text = data.decode()
            if _beyond_ascii(text) >= _BEYOND_CHANCE:
                return Decoded(text, f"The file is UTF-8, so it was not read as {encoding}.")
            return Decoded(_decode_as(data, encoding), f"It was read as {encoding}, but may be UTF-8.")
    return Decoded(_decode_as(data, encoding))


def _beyond_ascii(text: str) -> int:
    return len(text) - len(text.encode("ascii", "ignore"))


def _unmarked_wide(data: bytes) -> str | None:
    """UTF-16 and UTF-32 give themselves away by bytes that would be control characters in any other text."""
    sample = data[:4096]
    if not _CONTROLS.search(sample.decode("latin-1")):
        return None
    scores = {}
    for codec in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        with suppress(UnicodeError):
            text = codecs.getincrementaldecoder(codec)().decode(sample, len(data) == len(sample))
            if "".join(text.split()).isprintable():
                scores[codec] = len(_ALPHABETIC.findall(text)) / len(text)
    best = max(scores, key=scores.__getitem__, default=None)
    is_narrow = sample.isascii() or "\ufffd" not in sample.decode(errors="replace")[:-1]
    return best if best and scores[best] > (0.5 if is_narrow else 0.02) else None


def _detect(data: bytes, declared: str | None) -> Decoded:
    head = data[:_SAMPLE_BYTES].decode("latin-1")
    if len(_CONTROLS.findall(head)) > max(1, len(head) // 50):
        raise InvalidInputError(
            "The file holds binary data, not text in a known encoding. Save it as UTF-8 text."
        )
    if data.isascii() and b"\x1b$B" in data:
        return Decoded(_decode_as(data, "iso2022_jp"))
    with suppress(UnicodeDecodeError):
        return Decoded(data.decode())
    text = data.decode(errors="replace")
    lost = text.count("\ufffd")
    # Other encodings are valid UTF-8 only by rare chance, so this is UTF-8 that was cut or pasted into.
    if _beyond_ascii(text) > 4 * lost:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        return Decoded(
            text, f"Bytes that are not valid UTF-8, the first on line {line}, are shown as \ufffd."
        )
    if declared and not declared.lower().startswith("utf"):
        with suppress(InvalidInputError):
            return Decoded(_decode_as(data, declared))
    guess = _guess(data)
    return Decoded(
        _decode_as(data, guess),
        f"The file does not state its encoding, and was read as {guess}. "
        "If letters look wrong, name the encoding or save the file as UTF-8.",
    )


def _guess(data: bytes) -> str:
    first = _HIGH_BYTE.search(data)
    start = max(0, first.start() - 1000) if first else 0
    sample = data[start : start + _SAMPLE_BYTES]
    if len(sample) == _SAMPLE_BYTES:
        # Half a character at the end would rule out the right encoding.
        sample = sample[: max(sample.rfind(b"\n"), sample.rfind(b" "), 1001)]
    # The detector goes by letters, and would take the pound sign of "£5" for a Polish one.
    return detect(sample) if _MORE_THAN_SIGNS.search(sample) else "windows-1252"
