"""Gives a table one header line."""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from rejoinder.ingest.blocks import Block
from rejoinder.ingest.readers.tables.cells import Row, is_value
from rejoinder.platform.errors import TooLargeError

_MAX_COLUMNS = 16_384  # Excel's own limit.
_PERIOD = re.compile(r"(?:19|20)\d\d(?:[-/]\d\d){0,2}|\d\d?[./]\d\d?[./]\d{2,4}")
_BORDER_LOOKALIKE = re.compile(r"(?<!\S)\|(?!\S)")


def table_block(rows: Sequence[Row], place: str = "", *, has_header: bool = False) -> Block:
    """A table of non-empty rows. Unless `has_header`, a first row of data gets `Column 1`… above it."""
    if max(len(row.cells) for row in rows) > _MAX_COLUMNS:
        raise TooLargeError(
            f"A table has more than {_MAX_COLUMNS} columns. Split it, or check its separator."
        )
    header, body = rows[0].cells, rows[1:]
    while len(body) > 1 and _subdivides(header, body[0]):
        header, body = _stacked(header, body[0].cells), body[1:]
    if len(body) > 1 and _gives_units(body[0], body[1]):
        header, body = (
            _stacked(
                header, [f"({unit.strip('()[]')})" if unit.strip("-") else "" for unit in body[0].cells]
            ),
            body[1:],
        )
    columns = sorted(set().union(*(row.columns for row in rows)))
    if not has_header and len(body) == len(rows) - 1 and is_headless(rows):
        header, body = [f"Column {index + 1}" for index in range(columns[-1] + 1)], rows
    # Exports repeat the header on every printed page.
    lines = [Row(header), *(row for row in body if row.cells != header)]
    twins = {b for a, b in pairwise(columns) if all(row.cell(a) == row.cell(b) for row in lines)}
    columns = [column for column in columns if column not in twins]
    text = "\n".join(" | ".join(_escaped(row.cell(column)) for column in columns) for row in lines)
    return Block("table", text, place=place, row_numbers=tuple(row.number for row in lines[1:] if row.number))


def is_headless(rows: Sequence[Row]) -> bool:
    """Whether the first row has numbers where the second has, and they are not years, dates or a scale."""
    if len(rows) < 2 or not rows[0].cell(min(rows[1].columns)):
        return False
    first, second = rows[0], rows[1]
    values = [cell for cell in first.cells if is_value(cell)]
    if not values or any(
        is_value(first.cell(at)) != is_value(second.cell(at)) for at in first.columns & second.columns
    ):
        return False
    if is_value(first.texts[0]):
        return True
    if all(map(is_period, values)):
        return all(is_period(cell) for cell in second.cells if is_value(cell))
    is_scale = (
        len(values) > 2
        and all(map(str.isdecimal, values))
        and all(int(a) < int(b) for a, b in pairwise(values))
    )
    return not is_scale


def is_period(cell: str) -> bool:
    return _PERIOD.fullmatch(cell) is not None


def _subdivides(header: list[str], row: Row) -> bool:
    """Whether `row` names the parts of header cells that span several columns."""
    spans = [index for index, (left, right) in enumerate(pairwise(header)) if left and left == right]
    if not any(row.cell(index) != row.cell(index + 1) for index in spans):
        return False
    spanned = {*spans, *(index + 1 for index in spans)}
    alone = [index for index in range(len(header)) if index not in spanned]
    if alone and all(row.cell(index) in ("", header[index]) for index in alone):
        return True
    return not row.has_values and not any(header[index] and row.cell(index) for index in alone)


def _gives_units(row: Row, below: Row) -> bool:
    """Whether a row has no label, and nothing but short words above the figures of the next."""
    if min(row.columns) <= min(below.columns) or row.has_values:
        return False
    return all(len(row.cell(at)) <= 10 and is_value(below.cell(at)) for at in row.columns)


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    return [a if a == b else f"{a} {b}".strip() for a, b in zip_longest(upper, lower, fillvalue="")]


def _escaped(cell: str) -> str:
    return _BORDER_LOOKALIKE.sub(r"\\|", cell) if "|" in cell else cell
