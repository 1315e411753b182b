"""What PDFium finds on a page: words, drawn lines and pictures."""

import ctypes
from collections import Counter
from contextlib import closing
from dataclasses import dataclass
from itertools import islice

import pypdfium2.raw as pdfium
from pypdfium2 import PdfObject, PdfPage

from rejoinder.ingest.readers.pdf.geometry import B, Box, Span, upright
from rejoinder.ingest.readers.pdf.words import SLANTED, words

_THIN = 3
_MAX_OBJECTS = 20_000


@dataclass(frozen=True, slots=True)
class Content:
    height: float
    words: list[Span]
    turned: str
    lines: list[Box]
    picture_share: float
    """How much of the page its pictures cover."""
    shapes: int


def page_content(page: PdfPage) -> Content:
    with closing(page.get_textpage()) as text:
        placed = list(words(text))
    weights: Counter[int] = Counter()
    for turns, word in placed:
        weights[turns] += len(word.text)
    direction = max(weights, key=weights.__getitem__, default=0)
    sheet = upright(page.get_bbox(), direction)
    straight = [_moved(word, sheet) for turns, word in placed if turns == direction]
    turned = " ".join(word.text for turns, word in placed if turns not in (direction, SLANTED))
    lines, pictured, shapes = [], 0.0, 0
    kinds = [pdfium.FPDF_PAGEOBJ_PATH, pdfium.FPDF_PAGEOBJ_IMAGE]
    for item in islice(page.get_objects(kinds), _MAX_OBJECTS):
        box = _moved(upright(_page_bounds(item), direction), sheet)
        if item.type == pdfium.FPDF_PAGEOBJ_IMAGE:
            pictured += box.width * (box.bottom - box.top)
        else:
            shapes += 1
            lines += _edges(item, box)
    height = sheet.bottom - sheet.top
    return Content(height, straight, turned, lines, pictured / max(1, sheet.width * height), shapes)


def _moved(box: B, sheet: Box) -> B:
    box.left, box.right = box.left - sheet.left, box.right - sheet.left
    box.top, box.bottom = box.top - sheet.top, box.bottom - sheet.top
    return box


def _page_bounds(item: PdfObject) -> tuple[float, float, float, float]:
    edges: tuple[float, float, float, float] = item.get_bounds()
    while item := item.container:
        edges = item.get_matrix().on_rect(*edges)
    return edges


def _edges(path: PdfObject, box: Box) -> list[Box]:
    """A thin shape is a line, and a stroked rectangle is four."""
    if min(box.width, box.bottom - box.top) <= _THIN:
        return [box]
    fill, stroke = ctypes.c_int(), ctypes.c_int()
    pdfium.FPDFPath_GetDrawMode(path.raw, fill, stroke)
    if not stroke.value or pdfium.FPDFPath_CountSegments(path.raw) not in (4, 5):
        return []
    across = [Box(box.left, y, box.right, y) for y in (box.top + 0.5, box.bottom - 0.5)]
    return across + [Box(x, box.top, x, box.bottom) for x in (box.left + 0.5, box.right - 0.5)]
