"""A page's words, from the characters that PDFium finds on it."""

import ctypes
import math
import re
import unicodedata
from collections.abc import Iterator

import pypdfium2.raw as pdfium
from pypdfium2 import PdfTextPage

from rejoinder.ingest.readers.lines import raised
from rejoinder.ingest.readers.pdf.geometry import Span, upright

SLANTED = -1
# PDFium turns a hyphen at the end of a line into U+0002, and puts no line break after it.
_WORD = re.compile(r"[^ \t\r\n\xa0\x02]+\x02?|\x02")
_EDGE_DIGITS = re.compile(r"^\d{1,3}(?=\D)|(?<=.)\d{1,3}(?=[,.]?$)")
_BOLD_FONT = re.compile(rb"bold|black|heavy|demi|medi(?!um)|bx\d", re.IGNORECASE)
_NO_CHARACTER = re.compile("[\0-\x08\x0b-\x1f\ue000-\uf8ff\ufffd-\uffff]")
_LIGATURES = ("ff", "fi", "fl", "ffi", "ffl")
_SPELLED_OUT = {0x02: "-", 0xF0B7: "•", 0xF0A7: "•", 0xF0D8: "•", **dict(enumerate(_LIGATURES, 0xFB00))}
# Where TeX's two font encodings keep ligatures, and what macOS makes of the first when it saves a file again.
_TEX_LIGATURES = {**dict(enumerate(_LIGATURES, 0x0B)), **dict(enumerate(_LIGATURES, 0x1B)), ord("↵"): "ff"}
_TEX_LIGATURE = re.compile("[\x0b-\x0f\x1b-\x1f↵](?=[a-z]{2})|(?<=[a-z])↵")
_ACCENTS = dict(
    zip("´¨ˆ˜˘ˇ˚¸˝`", "\u0301\u0308\u0302\u0303\u0306\u030c\u030a\u0327\u030b\u0300", strict=True)
)
_ACCENT_REACH = 80


def words(text: PdfTextPage) -> Iterator[tuple[int, Span]]:
    """Each word with the quarter turns of its direction, or `SLANTED` as a watermark is."""
    handle, first, last, matrix = text.raw, pdfium.FS_RECTF(), pdfium.FS_RECTF(), pdfium.FS_MATRIX()
    x, y, font = ctypes.c_double(), ctypes.c_double(), ctypes.create_string_buffer(256)
    for match in _WORD.finditer(_characters(text)):
        start, end = match.start(), match.end() - 1
        # A footnote's mark may stand at either end.
        middle = (start + end) // 2
        pdfium.FPDFText_GetLooseCharBox(handle, start, first)
        pdfium.FPDFText_GetLooseCharBox(handle, end, last)
        pdfium.FPDFText_GetMatrix(handle, middle, matrix)
        pdfium.FPDFText_GetCharOrigin(handle, middle, x, y)
        has_font = pdfium.FPDFText_GetFontInfo(handle, middle, font, len(font), None)
        font_size = pdfium.FPDFText_GetFontSize(handle, middle)
        angle = math.atan2(matrix.b, matrix.a) / (math.pi / 2) + 2 * (font_size < 0)
        turns = round(angle) % 4
        size = abs(font_size) * math.hypot(matrix.c, matrix.d) or 1
        left, right = min(first.left, last.left), max(first.right, last.right)
        box = upright((left, min(first.bottom, last.bottom), right, max(first.top, last.top)), turns)
        baseline = upright((x.value, y.value, x.value, y.value), turns).top
        bold = bool(has_font and _BOLD_FONT.search(font.value))
        letters = _cleaned(_with_superscripts(text, match[0], start, middle))
        word = Span(
            box.left, baseline - size * 0.8, box.right, baseline + size * 0.2, letters, size, bold, start
        )
        yield (turns if abs(angle - round(angle)) < 0.15 else SLANTED), word


def _characters(text: PdfTextPage) -> str:
    """One for each of PDFium's indexes. An accent that is drawn apart goes onto the letter beneath it."""
    codes = (pdfium.FPDFText_GetUnicode(text.raw, index) for index in range(text.count_chars()))
    characters = [chr(min(code, 0x10FFFF)) for code in codes]
    for index in [index for index, character in enumerate(characters) if character in _ACCENTS]:
        left, bottom, right, top = text.get_charbox(index)
        for near in range(max(0, index - _ACCENT_REACH), min(len(characters), index + 3)):
            letter = characters[near].replace("ı", "i")
            accented = unicodedata.normalize("NFC", letter + _ACCENTS[characters[index]])
            if letter.isalpha() and len(accented) == 1:
                box = text.get_charbox(near)
                if (
                    box[0] < (left + right) / 2 < box[2]
                    and max(bottom - box[3], box[1] - top) < (box[3] - box[1]) / 2
                ):
                    characters[near], characters[index] = accented, " "
                    break
    return "".join(characters)


def _with_superscripts(text: PdfTextPage, letters: str, start: int, middle: int) -> str:
    """Digit by digit, or $5 with its footnote would read as $51."""

    def is_raised(index: int) -> bool:
        base = max(middle, start, key=lambda it: _size(text, it))
        if _size(text, index) > _size(text, base) * 0.85:
            return False
        return bool(_baseline_rise(text, index, base) > _size(text, base) * 0.15)

    def written(digits: re.Match[str]) -> str:
        first = start + digits.start()
        if not is_raised(first + len(digits[0]) - 1 if digits.start() else first):
            return digits[0]
        return "".join(raised(it) if is_raised(index) else it for index, it in enumerate(digits[0], first))

    return _EDGE_DIGITS.sub(written, letters)


def _baseline_rise(text: PdfTextPage, index: int, base: int) -> float:
    x, y, base_y = ctypes.c_double(), ctypes.c_double(), ctypes.c_double()
    pdfium.FPDFText_GetCharOrigin(text.raw, index, x, y)
    pdfium.FPDFText_GetCharOrigin(text.raw, base, x, base_y)
    return y.value - base_y.value


def _size(text: PdfTextPage, index: int) -> float:
    """macOS sets every font at one point, and scales it."""
    pdfium.FPDFText_GetMatrix(text.raw, index, matrix := pdfium.FS_MATRIX())
    return float(abs(pdfium.FPDFText_GetFontSize(text.raw, index)) * math.hypot(matrix.c, matrix.d))


def _cleaned(letters: str) -> str:
    if letters.isascii() and letters.isprintable():
        return letters
    letters = letters.encode("utf-16", "surrogatepass").decode("utf-16", "replace").translate(_SPELLED_OUT)
    letters = _TEX_LIGATURE.sub(lambda found: found[0].translate(_TEX_LIGATURES), letters)
    return _NO_CHARACTER.sub("\ufffd", letters)
