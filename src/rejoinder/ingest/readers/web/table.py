"""HTML tables, with their spans spelled out."""

from collections.abc import Callable

from selectolax.lexbor import LexborNode

from rejoinder.ingest.blocks import Block
from rejoinder.ingest.readers.tables import document_table, labelled_values

_MAX_COLUMN_SPAN = 100


def holds_data(table: LexborNode) -> bool:
    """False for a table that only arranges a page."""
    if table.attrs.get("role") in ("presentation", "none"):
        return False
    rows = _rows(table)
    if any(cell.tag == "th" for row in rows for cell in row):
        return True
    return len(rows) > 1 and max(map(len, rows)) > 1 and table.css_first("td :is(table, h1, h2, h3)") is None


def table_blocks(table: LexborNode, text_of: Callable[[LexborNode], str]) -> list[Block]:
    captions = [Block("paragraph", text_of(node)) for node in table.iter() if node.tag == "caption"]
    rows = _rows(table)
    grid = _grid(rows, text_of)
    tags = [[cell.tag for cell in row] for row in rows if len(row) > 1]
    if tags and tags[0] == ["th", "td"] and all(len(row) == 2 for row in tags):
        return [*captions, labelled_values(grid)]
    return captions + document_table(grid, has_header=bool(tags) and tags[0][-1] == "th")


def _rows(table: LexborNode) -> list[list[LexborNode]]:
    groups = [group for tag in ("thead", "tbody", "tfoot") for group in table.iter() if group.tag == tag]
    rows = (row for group in groups for row in group.iter() if row.tag == "tr")
    return [[cell for cell in row.iter() if cell.tag in ("td", "th")] for row in rows]


def _grid(rows: list[list[LexborNode]], text_of: Callable[[LexborNode], str]) -> list[list[str]]:
    grid: list[dict[int, str]] = [{} for _ in rows]
    for index, row in enumerate(rows):
        column = 0
        for cell in row:
            while column in grid[index]:
                column += 1
            columns = range(column, column + min(_span(cell, "colspan"), _MAX_COLUMN_SPAN))
            texts = dict.fromkeys(columns, text_of(cell))
            for covered in grid[index : index + _span(cell, "rowspan")]:
                covered.update(texts)
    return [[cells.get(column, "") for column in range(max(cells, default=-1) + 1)] for cells in grid]


def _span(cell: LexborNode, attribute: str) -> int:
    stated = (cell.attrs.get(attribute) or "").strip()
    return max(1, int(stated[:6])) if stated.isdecimal() else 1
