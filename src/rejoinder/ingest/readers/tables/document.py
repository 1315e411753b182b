"""Tables inside documents, where a table may as well be a form or a frame around text."""

from collections.abc import Iterable, Sequence

from rejoinder.ingest.blocks import Block
from rejoinder.ingest.readers.lines import LIST_MARKER, list_item
from rejoinder.ingest.readers.tables.cells import Row
from rejoinder.ingest.readers.tables.header import table_block


def document_table(
    cells: Iterable[Sequence[str]], place: str = "", *, has_header: bool = False
) -> list[Block]:
    rows = [row for row in (Row(list(texts)) for texts in cells) if row.cells]
    start = next((index for index, row in enumerate(rows) if len(set(row.texts)) > 1), len(rows))
    # One text that leaves the first column free heads a group of columns; any other is a caption.
    if 0 < start < len(rows) and len(rows[start - 1].texts) > 1 and not rows[start - 1].cell(0):
        start -= 1
    blocks = [Block("paragraph", row.texts[0], place=place) for row in rows[:start]]
    rows = rows[start:]
    if len(rows) == 1:
        blocks.append(Block("paragraph", " ".join(dict.fromkeys(rows[0].texts)), place=place))
    elif rows and all(len(row.texts) == 2 and _is_marker(row.texts[0]) for row in rows):
        blocks.append(Block("list", "\n".join(list_item(" ".join(row.texts)) for row in rows), place=place))
    elif rows and all(len(set(row.texts)) <= 2 and row.texts[0].endswith(":") for row in rows):
        blocks.append(labelled_values((row.cells for row in rows), place))
    elif rows:
        blocks.append(table_block(rows, place, has_header=has_header))
    return blocks


def _is_marker(cell: str) -> bool:
    return LIST_MARKER.sub("", f"{cell} x", count=1) == "x"


def labelled_values(cells: Iterable[Sequence[str]], place: str = "") -> Block:
    """A `Label: value` line for each row of a table whose headings run down its side."""
    rows = (list(dict.fromkeys(Row(list(texts)).texts)) for texts in cells)
    lines = (f"{row[0].rstrip(':')}: {', '.join(row[1:])}" if len(row) > 1 else row[0] for row in rows if row)
    return Block("paragraph", "\n".join(lines), place=place)
