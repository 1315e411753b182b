"""Running headers, footers and page numbers."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from rejoinder.ingest.readers.pdf.geometry import Page, Span, in_lines, joined

_MARGIN_SHARE = 0.18
_NUMBER = re.compile(r"\d{1,5}")
_MAX_LINES = 5
_PAGE_NUMBER = re.compile(r"[-–— ]*(?:page )?(?:\d{1,3}|[ivx]{1,6})(?: ?(?:/|of|-) ?\d{1,4})?[-–— ]*", re.I)


def remove_furniture(pages: list[Page], body_size: float) -> None:
    """A line goes if it stands apart in a margin, and recurs there or carries the page's number."""
    candidates = [(page, line) for page in pages for line in _margin_lines(page, body_size)]
    seen = Counter(mark for page, line in candidates for mark in set(_marks(page, line)))
    often = max(2, min(3, len(pages)))
    for page, line in candidates:
        if any(seen[mark] >= often for mark in _marks(page, line)) or _is_numbering(page, line, body_size):
            gone = set(map(id, line))
            page.spans = [span for span in page.spans if id(span) not in gone]


def _is_numbering(page: Page, line: list[Span], body_size: float) -> bool:
    """A page number alone, or at one end of a header in small type."""
    whole = joined(line)
    is_header = whole.size < body_size * 0.95 and whole.top < page.height / 2 and len(line) == 2
    return bool(_PAGE_NUMBER.fullmatch(whole.text)) or (is_header and any(it.text.isdecimal() for it in line))


def _margin_lines(page: Page, body_size: float) -> Iterator[list[Span]]:
    lines = in_lines([*page.spans, *page.tables])
    for edge in (lines, lines[::-1]):
        group: list[list[Span]] = []
        for line, following in pairwise(edge[: _MAX_LINES + 1]):
            spans = [box for box in line if isinstance(box, Span)]
            if not spans or _MARGIN_SHARE < spans[0].middle / page.height < 1 - _MARGIN_SHARE:
                break
            group.append(spans)
            gap = max(following[0].top - spans[0].bottom, spans[0].top - following[0].bottom)
            if gap > spans[0].size * 0.9 or _PAGE_NUMBER.fullmatch(spans[-1].text if len(spans) == 1 else ""):
                yield from (it for it in group if joined(it).size <= body_size * 1.15)
                group = []


def _marks(page: Page, line: list[Span]) -> Iterator[tuple[object, ...]]:
    """What a line may have in common with its like on other pages."""
    text = " ".join(span.text for span in line)
    level = round(line[0].middle / 6)
    if len(line) > 3:
        return  # The header of a table that runs over many pages.
    yield level, text
    for number in _NUMBER.finditer(text):
        offset = int(number[0]) - page.number
        if len(text) < 120 and not text.endswith("."):
            yield level, text[: number.start()], text[number.end() :], offset
        if len(line) > 1 and number[0] in (line[0].text, line[-1].text):
            yield level, offset
