"""Tables whose cells are drawn."""

from bisect import bisect
from collections.abc import Iterator
from itertools import groupby

from rejoinder.ingest.readers.pdf.geometry import Box, Page, Span, Table, bounds, in_lines, joined, runs
from rejoinder.ingest.readers.pdf.notation import is_notation
from rejoinder.ingest.readers.tables import is_value

_TOUCH = 3
# More lines than this make a drawing, or a map.
_MAX_LINES = 600

_Cells = dict[tuple[int, int], list[Span]]


def laid_out(number: int, height: float, words: list[Span], lines: list[Box], turned: str) -> Page:
    """A page whose words are gathered into ruled tables and, outside those, into runs."""
    across = _merged([line for line in lines if line.width > line.bottom - line.top])
    down = [
        _flipped(line)
        for line in _merged([_flipped(line) for line in lines if line.width < line.bottom - line.top])
    ]
    tables, borders = [], []
    for horizontals, verticals in _grids(across, down) if len(across) + len(down) <= _MAX_LINES else ():
        borders += verticals
        frame = Box(*bounds(horizontals + verticals))
        if rows := _rows(frame, horizontals, verticals, [word for word in words if _inside(word, frame)]):
            tables.append(Table(frame.left, frame.top, frame.right, frame.bottom, rows))
            words = [word for word in words if not _inside(word, frame)]
    spans = [span for span in runs(words, borders) if span.text.strip("_")]
    return Page(number, height, spans, tables, across[:_MAX_LINES], turned)


def _flipped(box: Box) -> Box:
    return Box(box.top, box.left, box.bottom, box.right)


def _inside(word: Span, frame: Box) -> bool:
    return frame.left < word.centre < frame.right and frame.top < word.middle < frame.bottom


def _merged(lines: list[Box]) -> list[Box]:
    """Horizontal lines, with those that are drawn cell by cell made whole."""
    levels = _distinct([line.middle for line in lines])
    merged: list[Box] = []
    for level, left, right in sorted(
        (levels[bisect(levels, it.middle) - 1], it.left, it.right) for it in lines
    ):
        if merged and merged[-1].top == level and left <= merged[-1].right + _TOUCH:
            merged[-1].right = max(merged[-1].right, right)
        else:
            merged.append(Box(left, level, right, level))
    return [line for line in merged if line.width > 2 * _TOUCH]


def _distinct(positions: list[float]) -> list[float]:
    kept: list[float] = []
    for position in sorted(positions):
        if not kept or position - kept[-1] > _TOUCH:
            kept.append(position)
    return kept


def _covers(low: float, high: float, position: float) -> bool:
    return low - _TOUCH <= position <= high + _TOUCH


def _grids(across: list[Box], down: list[Box]) -> Iterator[tuple[list[Box], list[Box]]]:
    """Groups of lines that touch each other."""
    groups: list[tuple[set[int], list[Box]]] = []
    for vertical in down:
        crossed = {
            index
            for index, line in enumerate(across)
            if _covers(line.left, line.right, vertical.left)
            and _covers(vertical.top, vertical.bottom, line.top)
        }
        touching = [group for group in groups if group[0] & crossed]
        groups = [group for group in groups if not group[0] & crossed]
        groups.append(
            (crossed.union(*(it[0] for it in touching)), [vertical, *(v for it in touching for v in it[1])])
        )
    for crossed, verticals in groups:
        if len(crossed) > 2:
            yield [across[index] for index in crossed], verticals


def _rows(frame: Box, across: list[Box], down: list[Box], words: list[Span]) -> list[list[str]]:
    xs = _distinct([frame.left, frame.right, *(line.left for line in down)])
    ys = _distinct([frame.top, frame.bottom, *(line.top for line in across)])
    if len(xs) < 3 or len(ys) < 3:
        return []
    origins = _origins(xs, ys, across, down)
    cells: _Cells = {}
    for word in words:
        position = (
            min(bisect(ys, word.middle), len(ys) - 1) - 1,
            min(bisect(xs, word.centre), len(xs) - 1) - 1,
        )
        cells.setdefault(origins[position], []).append(word)
    # A chart's grid lines enclose little text.
    if len(cells) < max(4, len(set(origins.values())) / 4):
        return []
    rows = [
        [_text(cells.get(origins[position], [])) for position in positions]
        for _, positions in groupby(origins, lambda position: position[0])
    ]
    is_drawing = is_notation(rows, has_merges=len(set(origins.values())) < len(origins) * 0.8)
    return [] if is_drawing or any(_holds_many_rows(row, len(rows)) for row in rows) else rows


def _origins(
    xs: list[float], ys: list[float], across: list[Box], down: list[Box]
) -> dict[tuple[int, int], tuple[int, int]]:
    """For each position in the grid, where its cell starts: a cell with no line before it is merged."""
    sides = [[line for line in down if abs(line.left - x) <= _TOUCH] for x in xs]
    origins: dict[tuple[int, int], tuple[int, int]] = {}
    for row in range(len(ys) - 1):
        lids = [line for line in across if abs(line.top - ys[row]) <= _TOUCH]
        for column in range(len(xs) - 1):
            x, y = (xs[column] + xs[column + 1]) / 2, (ys[row] + ys[row + 1]) / 2
            if column and not any(line.top < y < line.bottom for line in sides[column]):
                origins[row, column] = origins[row, column - 1]
            elif row and not any(line.left < x < line.right for line in lids):
                origins[row, column] = origins[row - 1, column]
            else:
                origins[row, column] = (row, column)
    return origins


def _holds_many_rows(row: list[str], row_count: int) -> bool:
    """Some tables rule off only their header, or groups of rows. Alignment tells more about those."""
    cells = [cell.split("\n") for cell in row]
    if sum(len(lines) > 1 and all(map(is_value, lines)) for lines in cells) > (row_count > 4):
        return True
    is_even = len(cells[0]) > 2 and all(len(lines) == len(cells[0]) for lines in cells)
    return row_count <= 4 and is_even and not any(line[:1].islower() for line in cells[0][1:])


def _text(words: list[Span]) -> str:
    return "\n".join(joined(line).text for line in in_lines(words))
