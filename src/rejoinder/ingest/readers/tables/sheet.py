"""Finds the tables, titles and notes on a sheet or in a delimited file."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise

from rejoinder.ingest.blocks import Block
from rejoinder.ingest.readers.lines import ends_sentence
from rejoinder.ingest.readers.tables.cells import Row, has_gap, is_value
from rejoinder.ingest.readers.tables.header import is_headless, table_block
from rejoinder.ingest.readers.tables.two_columns import certain_header, possible_header

_LOOKAHEAD = 30


def sheet_blocks(rows: Iterable[Row], place: str, warn: Callable[[str], None]) -> Iterator[Block]:
    for section in _sections([row for row in rows if row.cells]):
        start, end = _header_index(section), _notes_index(section)
        for index, row in enumerate(section[:start]):
            text = " ".join(row.texts)
            if index == 0 and len(row.texts) == 1 and len(text) <= 100 and not ends_sentence(text):
                yield Block("heading", text, level=2, place=place)
            else:
                yield Block("paragraph", text, place=place)
        table = section[start:end]
        if len(table) < 2 or _are_remarks(table):
            end = start
        else:
            if is_headless(table):
                warn(
                    f"Row {table[0].number}{place and ' of ' + place} looks like data, not a header, so the "
                    "columns are numbered. Add a row that names them."
                )
            elif rival := possible_header(table[:_LOOKAHEAD]):
                warn(
                    f"Row {table[0].number}{place and ' of ' + place} was taken for the header, though row "
                    f"{table[rival].number} may be. If it is, remove the rows above it."
                )
            yield table_block(table, place)
        yield from (Block("paragraph", ", ".join(row.texts), place=place) for row in section[end:])


def _are_remarks(rows: Sequence[Row]) -> bool:
    """Whether rows are lines of text in one column, not a column of data."""
    texts = [row.texts for row in rows[:2]]
    return all(len(cells) == 1 and (len(rows) == 2 or ends_sentence(cells[0])) for cells in texts)


def _sections(rows: list[Row]) -> Iterator[list[Row]]:
    """Rows by table. Empty rows alone do not end a table: people put them between groups, too."""
    start = 0
    for index in range(1, len(rows)):
        if has_gap(rows[index - 1], rows[index]) and _starts_table(
            rows[start : min(index, start + _LOOKAHEAD)], rows[index : index + _LOOKAHEAD]
        ):
            yield rows[start:index]
            start = index
    if rows:
        yield rows[start:]


def _starts_table(before: Sequence[Row], after: Sequence[Row]) -> bool:
    old = before[_header_index(before) :]
    titles = next((index for index, row in enumerate(after) if len(row.texts) > 1), len(after))
    new = after[titles:]
    if len(old) < 2 or len(new) < 2 or len(old[0].texts) < 2 or has_gap(new[0], new[1]):
        return False
    header, first = new[0], new[1]
    if header.cells == old[0].cells:
        return titles > 0
    if is_headless(new):
        return False
    if not header.columns <= set().union(*(row.columns for row in old)):
        return not header.has_values or not old[1].has_values
    if header.has_values or not all(len(text) > 3 or text.isalpha() for text in header.texts):
        return False
    above_figures = {at for at in header.columns if is_value(first.cell(at))}
    below_figures = {at for at in header.columns if all(is_value(row.cell(at)) for row in old[1:])}
    if header.columns != old[0].columns and titles:
        return True
    # One word in a column of figures, as in a row that says "none", is not enough.
    return above_figures != below_figures or len(above_figures) > 1 or bool(above_figures and titles)


def _header_index(rows: Sequence[Row]) -> int:
    """Where the table starts, below any title, date line or `Label: value` rows."""
    rows = rows[:_LOOKAHEAD]
    width = max(len(row.texts) for row in rows)
    if width == 1:
        return int(len(rows) > 2 and has_gap(rows[0], rows[1]) and not has_gap(rows[1], rows[2]))
    if index := certain_header(rows):
        return index
    for index, (row, below) in enumerate(pairwise(rows)):
        count = len(row.texts)
        if count == 1 and not (width == 2 and min(row.columns) > min(below.columns) and below.has_values):
            continue
        if _is_comment(row, rows[index + 1 :]):
            continue
        if _is_label(row, below, width) or (
            count < len(below.texts) and _is_preamble(row, *rows[index + 1 :])
        ):
            continue
        if count <= width / 2 and len(below.texts) <= width / 2 and count <= 2 and _names_follow(rows, width):
            continue
        return index
    return len(rows) - 1 if len(rows) < _LOOKAHEAD else 0


def _is_comment(row: Row, following: Sequence[Row]) -> bool:
    """Programs write `# ` before their remarks, but some also before the header itself."""
    table = [below for below in following if not below.cell(0).startswith("#")]
    if not row.cell(0).startswith("# ") or len(table) < 2:
        return False
    return following[0] is not table[0] or (
        not table[0].has_values and all(it.has_values for it in table[1:])
    )


def _is_label(row: Row, below: Row, width: int) -> bool:
    is_pair = len(row.texts) == 2 and row.texts[0].endswith(":") and not row.texts[1].endswith(":")
    return is_pair and (
        width > 2 or has_gap(row, below) or below.texts[0].endswith(":") or not below.has_values
    )


def _is_preamble(row: Row, below: Row, *rest: Row) -> bool:
    """A row above a wider one is no header if that one reads like names and this one does not."""
    if below.has_values or min(row.columns) > min(below.columns):
        return False
    is_sparse = len(row.texts) <= len(below.texts) / 2
    return row.has_values or has_gap(row, below) or is_sparse or (bool(rest) and rest[0].has_values)


def _names_follow(rows: Sequence[Row], width: int) -> bool:
    return not next(row for row in rows if len(row.texts) > width / 2).has_values


def _notes_index(rows: Sequence[Row]) -> int:
    """Where the remarks below a table start: lone cells, after an empty row."""
    end = len(rows)
    while end and len(rows[end - 1].texts) == 1:
        end -= 1
    gaps = (index for index in range(end, len(rows)) if end and has_gap(rows[index - 1], rows[index]))
    return next(gaps, len(rows))
