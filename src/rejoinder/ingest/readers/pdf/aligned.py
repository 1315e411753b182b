"""Tables that only the alignment of their cells gives away."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from rejoinder.ingest.readers.pdf.column_names import grouped, heads_groups, parted, shared
from rejoinder.ingest.readers.pdf.geometry import (
    Box,
    Column,
    Span,
    Table,
    bounds,
    in_lines,
    joined,
    nearest,
    overlap,
)
from rejoinder.ingest.readers.pdf.notation import is_notation
from rejoinder.ingest.readers.tables import is_value

_WORD = re.compile(r"\w{2}")
_BROKEN_WORD = re.compile(r"[^\W\d]-$")

_Line = list[Span]


def lines_and_tables(region: Sequence[Box], rules: Sequence[Box]) -> Iterator[Span | Table]:
    stretch: list[_Line] = []
    for boxes in in_lines(region):
        line = [box for box in boxes if isinstance(box, Span)]
        if stretch and not (line and _extends(stretch, line)):
            yield from _resolved(stretch, rules)
            stretch = []
        if stretch or len(line) > 1:
            stretch.append(line)
        elif line:
            yield line[0]
        yield from (box for box in boxes if isinstance(box, Table))
    yield from _resolved(stretch, rules)


def _extends(stretch: list[_Line], line: _Line) -> bool:
    gap = line[0].top - stretch[-1][0].bottom
    if len(line) > 1:
        return gap < line[0].size * 2.5
    # A lone span belongs if it is the rest of a cell, which keeps out of the other columns.
    full = next(earlier for earlier in reversed(stretch) if len(earlier) > 1)
    is_in_column = any(abs(span.left - line[0].left) < 1 for span in full[1:])
    return (
        gap < line[0].size * (2.5 if is_in_column else 0.7)
        and sum(overlap(span, (line[0].left, line[0].right)) > 0 for span in full) < 2
    )


def _resolved(stretch: list[_Line], rules: Sequence[Box]) -> Iterator[Span | Table]:
    full = [line for line in stretch if len(line) > 1]
    columns = _columns(full) if len(full) > 1 else []
    fitting = (
        [line for line in full if len({nearest(span, columns) for span in line}) == len(line)]
        if columns
        else []
    )
    is_table = len(columns) > 1 and len(fitting) >= max(2, len(full) * 0.6) and _is_aligned(fitting, columns)
    if is_table and not is_notation(rows := _rows(stretch, columns, rules)):
        yield Table(*bounds([span for line in stretch for span in line]), rows)
    else:
        yield from map(joined, stretch)


def _rows(stretch: list[_Line], columns: list[Column], rules: Sequence[Box]) -> list[list[str]]:
    lines = list(stretch)
    if figures := next((index for index, line in enumerate(lines) if _has_figures(line)), 0):
        lines[figures - 1] = [name for span in lines[figures - 1] for name in parted(span, columns)]
    starts = _row_starts(lines, columns, rules)
    starts[1] |= heads_groups([[span.text for span in line] for line in lines[:3]])
    rows: list[list[str]] = []
    for line, is_new in zip(lines, starts, strict=True):
        if is_new:
            rows.append([""] * len(columns))
        for span in line:
            index = nearest(span, columns)
            rows[-1][index] = f"{rows[-1][index]}\n{span.text}".strip()
    if heads_groups(rows[:3]):
        return [grouped(lines[0], rows[1], columns), *rows[2:]]
    return [shared(lines[0], rows[0], columns), *rows[1:]]


def _columns(lines: list[_Line]) -> list[Column]:
    """The stretches that the cells of the fullest lines cover."""
    usual = sorted(map(len, lines))[len(lines) * 2 // 3]
    columns: list[Column] = []
    for left, right in sorted(
        (span.left, span.right) for line in lines if len(line) >= usual for span in line
    ):
        if columns and left < columns[-1][1]:
            columns[-1] = (columns[-1][0], max(columns[-1][1], right))
        else:
            columns.append((left, right))
    return columns


def _is_aligned(lines: list[_Line], columns: list[Column]) -> bool:
    """Stretched spaces and formulas also leave gaps, but not under each other."""
    spans = [span for line in lines for span in line]
    edges = [columns[nearest(span, columns)] for span in spans]
    aligned = sum(
        min(abs(span.left - left), abs(span.right - right), abs(span.centre - (left + right) / 2))
        < span.size / 3
        for span, (left, right) in zip(spans, edges, strict=True)
    )
    is_full = len(spans) >= len(lines) * len(columns) * 0.6
    # The parts of a formula stand closer than lines do, and few of them are words or figures.
    is_stacked = any(below[0].top - above[0].top < above[0].size * 0.9 for above, below in pairwise(lines))
    is_legible = (
        sum(is_value(span.text) or bool(_WORD.search(span.text)) for span in spans) > len(spans) * 0.4
    )
    return (
        is_full
        and is_legible
        and not (is_stacked and len(lines) < 5)
        and aligned >= len(spans) * (0.99 if len(lines) == 2 else 0.7)
    )


def _row_starts(lines: list[_Line], columns: list[Column], rules: Sequence[Box]) -> list[bool]:
    pairs = list(pairwise(lines))
    ruled = [_has_rule_between(above[0], below[0], rules) for above, below in pairs]
    rules_part_rows = sum(ruled) > max(1, len(pairs) / 4)
    usual_step = sorted(below[0].top - above[0].top for above, below in pairs)[len(pairs) * 3 // 4]
    starts = [True]
    for (above, line), has_rule in zip(pairs, ruled, strict=True):
        is_close = line[0].top - above[0].top < min(usual_step * 0.85, line[0].size * 1.35)
        is_partial = len(line) < len(columns) and (above is not lines[0] or len(line) <= len(above))
        is_lower = all(span.text[0].islower() for span in line)
        lacks_label = len(line) == 1 or nearest(line[0], columns) > 0
        signs = is_close + (is_partial and (lacks_label or is_lower)) + (is_lower or len(line) == 1)
        starts.append(has_rule or _has_figures(line) or not (rules_part_rows or signs > 1))
    # Browsers centre a row's cells in its height, so a wrapped cell starts above its neighbours.
    steps = [below[0].top - above[0].top for above, below in pairs]
    for index in range(1, len(pairs)):
        may_open = len(lines[index]) == 1 and not _BROKEN_WORD.search(lines[index - 1][-1].text)
        if may_open and not ruled[index] and steps[index] < steps[index - 1] * 0.85:
            starts[index : index + 2] = [True, False]
    return starts


def _has_rule_between(above: Span, below: Span, rules: Sequence[Box]) -> bool:
    return any(
        above.middle < rule.top < below.middle and rule.left < below.centre < rule.right for rule in rules
    )


def _has_figures(line: _Line) -> bool:
    """Figures do not wrap, so a line with some is a row."""
    return len(line) > 1 and any(is_value(span.text) for span in line)
