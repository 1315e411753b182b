"""Reading order: cuts a page into regions that each read straight down."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from rejoinder.ingest.readers.lines import ends_sentence
from rejoinder.ingest.readers.pdf.geometry import Box, Span, in_lines

_MAX_CUTS = 6
_MAX_GUTTERS = 12
_GUTTER = 4


def regions(boxes: Sequence[Box], cuts: int = _MAX_CUTS) -> Iterator[list[Box]]:
    parts = _best_cut(boxes) if cuts and len(boxes) > 5 else None
    if parts:
        for part in filter(None, parts):
            yield from regions(part, cuts - 1)
    elif boxes:
        yield list(boxes)


def _best_cut(boxes: Sequence[Box]) -> list[list[Box]] | None:
    """What is above, left of, right of and below the gutter that parts the most text."""
    lines = in_lines(boxes)
    best, most = None, 0
    for x in _gutters(boxes):
        for start, end in _clear_stretches(lines, x):
            beside = [box for line in lines[start:end] for box in line]
            left, right = [box for box in beside if box.left < x], [box for box in beside if box.left >= x]
            if len(beside) > most and _are_columns(left, right):
                above, below = (
                    [box for line in part for box in line] for part in (lines[:start], lines[end:])
                )
                best, most = [above, left, right, below], len(beside)
    return best


def _gutters(boxes: Sequence[Box]) -> list[float]:
    """Just left of each edge at which several lines start, other than the page's own margin."""
    margin = min(box.left for box in boxes)
    edges = sorted(round(box.left) for box in boxes if box.left > margin + 50)
    counted = sorted(((len(list(run)), edge) for edge, run in groupby(edges)), reverse=True)
    return [edge - _GUTTER for count, edge in counted[:_MAX_GUTTERS] if count > 1]


def _clear_stretches(lines: list[list[Box]], x: float) -> Iterator[tuple[int, int]]:
    start = 0
    for index, line in enumerate([*lines, []]):
        if not line or any(box.left < x < box.right for box in line):
            if index - start > 1:
                yield start, index
            start = index + 1


def _are_columns(left: list[Box], right: list[Box]) -> bool:
    """Columns of text, as opposed to the columns of a table."""
    sides = [[box for box in side if isinstance(box, Span)] for side in (left, right)]
    if min(map(len, sides)) < 2 or min(max(box.bottom for box in side) for side in sides) < max(
        side[0].top for side in sides
    ):
        return False
    flows = [sum(_flows(above, below) for above, below in pairwise(side)) for side in sides]
    in_file_order = sorted((span.order, index) for index, side in enumerate(sides) for span in side)
    crossings = sum(first[1] != second[1] for first, second in pairwise(in_file_order))
    if crossings <= 1:
        return max(flows) > 1 or all(_is_wide(side) for side in sides)
    if crossings <= 4 and min(flows) > 2:
        return True
    return all(
        flow >= max(2, len(side) * 0.4) for flow, side in zip(flows, sides, strict=True)
    ) and not _in_rows(sides)


def _is_wide(side: list[Span]) -> bool:
    return sum(span.width > span.size * 10 for span in side) > len(side) / 2


def _flows(above: Span, below: Span) -> bool:
    return (
        above.width > above.size * 8
        and 0 < below.top - above.top < above.size * 2.2
        and abs(below.left - above.left) < above.size * 3
        and not ends_sentence(above.text)
        and below.text[0].isalpha()
        and not below.text[0].isupper()
    )


def _in_rows(sides: list[list[Span]]) -> bool:
    """Whether both sides start afresh at the same heights, as cells do."""
    starts = [
        {round(below.top) for above, below in pairwise(side) if not _flows(above, below)} for side in sides
    ]
    return len(starts[0] & starts[1]) >= max(2, len(starts[0] | starts[1]) * 0.7)
