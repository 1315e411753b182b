"""The one place that turns users' bytes into text."""

import codecs
import re

from rejoinder.platform.errors import InvalidInputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNSTORABLE = re.compile("[\0\ufeff\ud800-\udfff]")


def decode_text(data: bytes, encoding: str | None = None) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InvalidInputError(f"'{encoding}' is not a known encoding.") from None
    except UnicodeError:
        from charset_normalizer import from_bytes

        if encoding or (best := from_bytes(data).best()) is None:
            raise InvalidInputError("The file is not text in a known encoding. Save it as UTF-8.") from None
        text = str(best)
    return _UNSTORABLE.sub("", text).replace("\r\n", "\n").replace("\r", "\n")
