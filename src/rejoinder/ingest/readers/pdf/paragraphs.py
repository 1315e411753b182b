"""From lines to paragraphs, also where a column or a page breaks one."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from rejoinder.ingest.readers.lines import LABEL, LIST_MARKER, ends_sentence
from rejoinder.ingest.readers.pdf.geometry import LEADER, Span, Table

_SENTENCE_END = re.compile(r"(?<=[a-z)\]”][.!?]) (?=[A-Z])")
_MAX_INTERRUPTIONS = 20


@dataclass(slots=True)
class Paragraph:
    page: int
    top: float
    size: float
    bold: bool
    lines: list[str]
    level: int = 0
    """Its depth, if it is a heading."""
    opens_region: bool = False

    @property
    def text(self) -> str:
        return " ".join(self.lines)


def paragraphs(page: int, items: Sequence[Span | Table]) -> Iterator[Paragraph | Table]:
    spans = [item for item in items if isinstance(item, Span)]
    steps = [(b.top - a.top) / a.size for a, b in pairwise(spans) if _same_size(a, b) and b.top > a.top]
    pitch = min(2.4, sorted(steps)[len(steps) // 3]) if steps else 1.2
    current: Paragraph | None = None
    for index, item in enumerate(items):
        above = items[index - 1] if index else None
        if current and isinstance(above, Span) and isinstance(item, Span):
            nearby = [near for near in items[max(0, index - 4) : index + 3] if isinstance(near, Span)]
            margin = max(near.right for near in nearby if _same_size(near, above))
            if _continues(above, item, margin, pitch, is_second=len(current.lines) == 1):
                current.lines.append(item.text)
                continue
        if current:
            yield current
        if isinstance(item, Table):
            current = None
            yield item
        else:
            current = Paragraph(page, item.top, item.size, item.bold, [item.text], opens_region=not index)
    if current:
        yield current


def _same_size(first: Span | Paragraph, second: Span | Paragraph) -> bool:
    return abs(first.size - second.size) <= first.size * 0.07


def _continues(above: Span, line: Span, margin: float, pitch: float, *, is_second: bool) -> bool:
    step = (line.top - above.top) / above.size
    is_open = not ends_sentence(above.text)
    runs_on = is_open and line.text[0].islower()
    if step > max(pitch * 1.25, 1.45) or not (_same_size(above, line) or (runs_on and step < 1.5)):
        return False
    if f" {LEADER} " in above.text or f" {LEADER} " in line.text:
        return False
    first_word = line.text.split(" ", 1)[0] if " " in line.text or line.text.isascii() else line.text[0]
    is_full = margin - above.right < line.width * len(first_word) / len(line.text) + above.size * 1.5
    if LIST_MARKER.match(line.text):
        # A number that ends a sentence can wrap to the start of a line.
        is_flush = abs(line.left - above.left) < 1 and not is_second and not LIST_MARKER.match(above.text)
        return is_full and is_flush and above.text[-1].isalpha() and line.text[0].isalnum()
    is_centred = abs(above.centre - line.centre) < 2 < abs(above.left - line.left)
    if runs_on or above.text.endswith("-") or (is_centred and is_open):
        return True
    if above.bold != line.bold and (is_second or not is_open):
        return False
    if LABEL.match(line.text) and (LABEL.match(above.text) or not is_open):
        return False
    is_indented = line.left - above.left > above.size * 0.7 and not is_second
    return is_full and above.width > above.size * 12 and (is_open or not is_indented)


def mend_breaks(items: list[Paragraph | Table]) -> list[Paragraph | Table]:
    """Give a sentence that a column or a page broke off back to the paragraph where it began."""
    mended: list[Paragraph | Table] = []
    for item in items:
        if isinstance(item, Paragraph) and (start := _broken_off(mended, item)):
            rest = [] if item.page == start.page else _split_first_sentence(item)
            start.lines += item.lines
            item.lines = rest
            if not rest:
                continue
        mended.append(item)
    return mended


def _broken_off(before: list[Paragraph | Table], item: Paragraph) -> Paragraph | None:
    is_lower = item.lines[0][0].islower()
    if item.level or not (item.opens_region or is_lower) or LIST_MARKER.match(item.lines[0]):
        return None
    # Footnotes, tables and captions may stand between the two parts.
    for earlier in reversed(before[-_MAX_INTERRUPTIONS:]):
        if isinstance(earlier, Paragraph) and (earlier.level or _same_size(earlier, item)):
            last = earlier.lines[-1]
            is_full = (
                len(last) > (15 if is_lower else 30) and len(last) > median(map(len, earlier.lines)) * 0.8
            )
            is_open = not earlier.level and not ends_sentence(last) and is_full
            has_turned = earlier.page != item.page or item.top < earlier.top or item.opens_region
            if is_open and has_turned and (is_lower or len(earlier.lines) > 1):
                return earlier
            if earlier.level or not is_lower or earlier.page < item.page - 1:
                break
    return None


def _split_first_sentence(paragraph: Paragraph) -> list[str]:
    """Leaves the first sentence in the paragraph and returns the rest, which keeps its own page number."""
    lines = paragraph.lines
    for index, (line, following) in enumerate(zip(lines, [*lines[1:], ""], strict=True)):
        if (end := _SENTENCE_END.search(f"{line} {following[:1]}")) is not None:
            paragraph.lines = [*lines[:index], line[: end.start()]]
            return list(filter(None, [line[end.end() :], *lines[index + 1 :]]))
    return []
