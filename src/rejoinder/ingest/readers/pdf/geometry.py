"""Things on a page. Lengths are in points, and `y` grows downwards in the direction of reading."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import TypeVar

from rejoinder.ingest.readers.lines import LIST_MARKER, raised

# A space wider than this many font sizes separates cells or columns.
_WORD_GAP = 0.9
# So does a narrower one, still wider than a typewriter's, that ends at the same place in so many lines.
_CELL_GAP = 0.65
_CELL_LINES = 4
# At such a place, the column's widest cell may leave as little as this.
_TIGHT_CELL_GAP = 0.4
LEADER = "…"
"""Stands for the row of dots that leads to a page number or a price."""
_LEFTWARD = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")
_LEADER = re.compile(r" ?(?:\. ?){6,}")


@dataclass(slots=True)
class Box:
    left: float
    top: float
    right: float
    bottom: float

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2

    @property
    def width(self) -> float:
        return self.right - self.left


@dataclass(slots=True)
class Span(Box):
    """A word, or words that follow each other on one line."""

    text: str
    size: float
    bold: bool = False
    order: int = 0
    """Its position in the file, which usually follows the order of reading."""


@dataclass(slots=True)
class Table(Box):
    rows: list[list[str]]
    page: int = 0


@dataclass(slots=True)
class Page:
    number: int
    height: float
    spans: list[Span]
    tables: list[Table] = field(default_factory=list)
    rules: list[Box] = field(default_factory=list)
    """Horizontal lines."""
    turned: str = ""
    """Text that runs in another direction than the rest."""


B = TypeVar("B", bound=Box)
Column = tuple[float, float]
"""Its left and right edge."""


def bounds(boxes: Sequence[Box]) -> tuple[float, float, float, float]:
    return (
        min(box.left for box in boxes),
        min(box.top for box in boxes),
        max(box.right for box in boxes),
        max(box.bottom for box in boxes),
    )


def overlap(box: Box, column: Column) -> float:
    return min(box.right, column[1]) - max(box.left, column[0])


def nearest(box: Box, columns: list[Column]) -> int:
    return max(range(len(columns)), key=lambda index: overlap(box, columns[index]))


def upright(edges: tuple[float, float, float, float], turns: int) -> Box:
    """From PDF's left, bottom, right and top, on a page whose text is turned by so many quarters."""
    left, bottom, right, top = edges
    for _ in range(turns % 4):
        left, bottom, right, top = bottom, -right, top, -left
    return Box(left, -top, right, -bottom)


def in_lines(boxes: Iterable[B]) -> list[list[B]]:
    """Boxes that stand side by side, from top to bottom and from left to right."""
    lines: list[list[B]] = []
    anchor: Box | None = None
    for box in sorted(boxes, key=lambda box: box.middle):
        if isinstance(box, Span) and isinstance(anchor, Span) and _level(anchor, box):
            lines[-1].append(box)
            anchor = box if box.size > anchor.size else anchor
        else:
            lines.append([box])
            anchor = box
    return [sorted(line, key=lambda box: box.left) for line in lines]


def joined(spans: Sequence[Span]) -> Span:
    """One span in the place and style of the bulk of its parts."""
    main = max(spans, key=lambda span: len(span.text))
    left, _, right, _ = bounds(spans)
    spans = _in_writing_order(spans)
    pieces = [_written(spans[0], main)]
    for before, span in pairwise(spans):
        # PDFium also sees a space where only the font changes.
        pieces += ["" if abs(span.left - before.right) < main.size * 0.06 else " ", _written(span, main)]
    text = _LEADER.sub(f" {LEADER} ", "".join(pieces))
    bold = sum(len(span.text) for span in spans if not span.bold) <= len(text) / 20
    return Span(left, main.top, right, main.bottom, text, main.size, bold, spans[0].order)


def _in_writing_order(spans: Sequence[Span]) -> Sequence[Span]:
    """Arabic and Hebrew lines run leftwards, but for the Latin words inside them."""
    if sum(bool(_LEFTWARD.search(span.text)) for span in spans) * 2 < len(spans):
        return spans
    stretches = groupby(
        sorted(spans, key=lambda span: -span.left), lambda span: bool(_LEFTWARD.search(span.text))
    )
    return [span for is_leftward, stretch in stretches for span in list(stretch)[:: 1 if is_leftward else -1]]


def _written(span: Span, main: Span) -> str:
    is_raised = span.size < main.size * 0.85 and span.bottom < main.bottom - main.size / 4
    return raised(span.text) if is_raised else span.text


def runs(words: Sequence[Span], borders: Sequence[Box] = ()) -> list[Span]:
    """Words joined up to the next wide gap or border. A list's marker joins its item over a tab."""
    found: list[list[Span]] = []
    edges = Counter(round(word.left) for last, word in pairwise(words) if _are_apart(last, word, _CELL_GAP))
    for word in words:
        last = found[-1][-1] if found else None
        may_go_left = last and _LEFTWARD.search(found[-1][0].text + word.text)
        if last and _level(last, word) and (word.left > last.left - last.size or may_go_left):
            opens_line = len(found[-1]) == 1 and not (len(found) > 1 and _level(found[-2][-1], last))
            is_marker = opens_line and LIST_MARKER.match(f"{last.text} x") and last.text not in "-–+*"
            gap = min(_gap(word, it) for it in found[-1][-8:]) if may_go_left else word.left - last.right
            is_near = gap < max(last.size, word.size) * (4 if is_marker else _WORD_GAP)
            if is_near and _are_apart(last, word, _TIGHT_CELL_GAP):
                is_near = sum(edges[round(word.left) + shift] for shift in (-1, 0, 1)) < _CELL_LINES
            between = (it for it in borders if last.right < it.left < word.left)
            if is_near and not any(it.top < word.middle < it.bottom for it in between):
                found[-1].append(word)
                continue
        found.append([word])
    return [joined(run) for run in found]


def _are_apart(last: Span, word: Span, gap: float) -> bool:
    is_apart = word.left - last.right > max(last.size, word.size) * gap and _level(last, word)
    return is_apart and len(last.text) > 1 and not LIST_MARKER.match(f"{last.text} x")


def _gap(first: Span, second: Span) -> float:
    return max(first.left - second.right, second.left - first.right)


def _level(first: Span, second: Span) -> bool:
    return abs(first.middle - second.middle) < max(first.size, second.size) * 0.55
