"""Above two columns, a title such as `Report,Sales` has the shape of a header.

Each function gives the position of the header below such titles, or 0 where there is no sign of any.
"""

import re
from collections.abc import Sequence

from rejoinder.ingest.readers.tables.cells import Row, has_gap, is_value
from rejoinder.ingest.readers.tables.header import is_period

_TITLE_ROWS = 5
_NO_FIGURE = re.compile(r"n/?a|none|null|tb[acd]|unknown", re.IGNORECASE)


def certain_header(rows: Sequence[Row]) -> int:
    """Names that stand right above figures, and are set apart from what precedes them."""
    index = _names_above_figures(rows)
    return index if index and _is_set_apart(rows, index) else 0


def possible_header(rows: Sequence[Row]) -> int:
    """Either sign alone, which a first row of data can also have."""
    return _names_above_figures(rows) or int(_may_name(rows, 1) and _is_set_apart(rows, 1))


def _names_above_figures(rows: Sequence[Row]) -> int:
    index = max((index for index, row in enumerate(rows) if not row.has_values), default=0)
    if not 0 < index <= _TITLE_ROWS or not _may_name(rows, index):
        return 0
    # With figures of one kind on both sides, it is a row that lacks its own.
    return 0 if _kinds(rows[index + 1]) in map(_kinds, rows[1:index]) else index


def _may_name(rows: Sequence[Row], index: int) -> bool:
    if len(rows) < index + 2 or max(len(row.texts) for row in rows) != 2 or has_gap(*rows[index : index + 2]):
        return False
    names = [text for text in rows[index].texts if text[0].isalpha() and not _NO_FIGURE.fullmatch(text)]
    return len(names) == 2 and names[0][0].isupper() == names[1][0].isupper()


def _is_set_apart(rows: Sequence[Row], index: int) -> bool:
    """By an empty row, or because the one row above has a date or a figure. A year can name a column."""
    has_figure = any(is_value(cell) and not (len(cell) == 4 and is_period(cell)) for cell in rows[0].cells)
    return has_gap(rows[index - 1], rows[index]) or (index == 1 and has_figure)


def _kinds(row: Row) -> list[tuple[bool, bool]]:
    return [(is_value(cell), is_period(cell)) for cell in row.cells]
