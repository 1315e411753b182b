"""Tables that only the alignment of their cells gives away."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from rejoinder.ingest.readers.pdf.geometry import Box, Span, Table, bounds, in_lines, joined
from rejoinder.ingest.readers.tables import Row, is_value

_WORD = re.compile(r"\w{2}")

_Line = list[Span]
_Column = tuple[float, float]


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
        and sum(_overlap(span, (line[0].left, line[0].right)) > 0 for span in full) < 2
    )


def _resolved(stretch: list[_Line], rules: Sequence[Box]) -> Iterator[Span | Table]:
    full = [line for line in stretch if len(line) > 1]
    columns = _columns(full) if len(full) > 1 else []
    fitting = (
        [line for line in full if len({_nearest(span, columns) for span in line}) == len(line)]
        if columns
        else []
    )
    spans = [span for line in stretch for span in line]
    if len(columns) < 2 or len(fitting) < max(2, len(full) * 0.6) or not _is_aligned(fitting, columns):
        yield from map(joined, stretch)
        return
    rows: list[list[str]] = []
    starts = _row_starts(stretch, columns, rules)
    is_grouped = len(stretch) > 2 and _heads_groups(*(Row([it.text for it in line]) for line in stretch[:3]))
    starts[1] |= is_grouped
    for line, is_new in zip(stretch, starts, strict=True):
        if is_new:
            rows.append([""] * len(columns))
        for span in line:
            index = _nearest(span, columns)
            rows[-1][index] = f"{rows[-1][index]}\n{span.text}".strip()
    if len(rows) > 2 and _heads_groups(*(Row(row) for row in rows[:3])):
        rows[:2] = [_grouped(stretch[0], rows[1], columns)]
    yield Table(*bounds(spans), rows)


def _heads_groups(first: Row, second: Row, third: Row) -> bool:
    return len(first.texts) < len(second.texts) and third.has_values and not second.has_values


def _grouped(labels: _Line, names: list[str], columns: list[_Column]) -> list[str]:
    """Column names, each after the label that is centred above its group."""
    centres = [(left + right) / 2 for left, right in columns]
    # A label with no name below it is the name of that one column.
    alone = {index: label for label in labels if not names[index := _nearest(label, columns)]}
    heads = [label for label in labels if names[_nearest(label, columns)]] or labels
    owners = [
        alone.get(index) or min(heads, key=lambda label: abs(label.centre - centre))
        for index, centre in enumerate(centres)
    ]
    grouped = []
    for name, centre, label in zip(names, centres, owners, strict=True):
        owned = [column for column, owner in zip(columns, owners, strict=True) if owner is label]
        reach = min(label.centre - owned[0][0], owned[-1][1] - label.centre) + label.size
        grouped.append(f"{label.text} {name}".strip() if abs(centre - label.centre) < reach else name)
    return grouped


def _columns(lines: list[_Line]) -> list[_Column]:
    """The stretches that the cells of the fullest lines cover."""
    usual = sorted(map(len, lines))[len(lines) * 2 // 3]
    columns: list[_Column] = []
    for left, right in sorted(
        (span.left, span.right) for line in lines if len(line) >= usual for span in line
    ):
        if columns and left < columns[-1][1]:
            columns[-1] = (columns[-1][0], max(columns[-1][1], right))
        else:
            columns.append((left, right))
    return columns


def _is_aligned(lines: list[_Line], columns: list[_Column]) -> bool:
    """Stretched spaces and formulas also leave gaps, but not under each other."""
    spans = [span for line in lines for span in line]
    edges = [columns[_nearest(span, columns)] for span in spans]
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


def _row_starts(lines: list[_Line], columns: list[_Column], rules: Sequence[Box]) -> list[bool]:
    pairs = list(pairwise(lines))
    ruled = [_has_rule_between(above[0], below[0], rules) for above, below in pairs]
    rules_part_rows = sum(ruled) > max(1, len(pairs) / 4)
    usual_step = sorted(below[0].top - above[0].top for above, below in pairs)[len(pairs) * 3 // 4]
    starts = [True]
    for (above, line), has_rule in zip(pairs, ruled, strict=True):
        is_close = line[0].top - above[0].top < min(usual_step * 0.85, line[0].size * 1.35)
        is_partial = len(line) < len(columns) and (above is not lines[0] or len(line) <= len(above))
        is_lower = all(span.text[0].islower() for span in line)
        lacks_label = len(line) == 1 or _nearest(line[0], columns) > 0
        signs = is_close + (is_partial and (lacks_label or is_lower)) + (is_lower or len(line) == 1)
        starts.append(has_rule or _has_figures(line) or not (rules_part_rows or signs > 1))
    # Browsers centre a row's cells in its height, so a wrapped cell starts above its neighbours.
    steps = [below[0].top - above[0].top for above, below in pairs]
    for index in range(1, len(pairs)):
        if len(lines[index]) == 1 and not ruled[index] and steps[index] < steps[index - 1] * 0.85:
            starts[index : index + 2] = [True, False]
    return starts


def _has_rule_between(above: Span, below: Span, rules: Sequence[Box]) -> bool:
    return any(
        above.middle < rule.top < below.middle and rule.left < below.centre < rule.right for rule in rules
    )


def _has_figures(line: _Line) -> bool:
    """Figures do not wrap, so a line with some is a row."""
    return len(line) > 1 and any(is_value(span.text) for span in line)


def _overlap(span: Box, column: _Column) -> float:
    return min(span.right, column[1]) - max(span.left, column[0])


def _nearest(span: Box, columns: list[_Column]) -> int:
    return max(range(len(columns)), key=lambda index: _overlap(span, columns[index]))
