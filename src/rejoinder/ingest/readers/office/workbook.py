"""What all workbooks share, and the reader for those whose number formats are out of reach."""

import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from rejoinder.ingest.blocks import Block, Extracted
from rejoinder.ingest.readers.archive import Archive
from rejoinder.ingest.readers.office.number_format import shown
from rejoinder.ingest.readers.source import SourceFile
from rejoinder.ingest.readers.tables import Row, sheet_blocks
from rejoinder.platform.errors import InvalidInputError


@dataclass(frozen=True, slots=True)
class Sheet:
    name: str
    rows: dict[int, Row]
    """By number, and without the empty ones."""
    merges: list[tuple[range, range]]
    """The row numbers and column indexes that each merged cell covers."""


def read_bare_workbook(source: SourceFile) -> Extracted:
    """XLS, XLSB and ODS, and an XLSX whose styles are damaged."""
    if source.data.startswith(b"PK"):
        Archive(source).check_size()
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
    except PasswordError:
        raise InvalidInputError("The file is protected by a password. Save a copy without one.") from None
    source.warn("Number formats were not read, so 15% appears as 0.15. Save the file as XLSX to keep them.")
    with book:
        return Extracted(workbook_blocks(_bare_sheets(book, source), source))


def workbook_blocks(sheets: Iterable[Sheet], source: SourceFile) -> list[Block]:
    found = []
    for sheet in sheets:
        _spread_merges(sheet)
        place = f"sheet {sheet.name}"
        if blocks := list(sheet_blocks(sheet.rows.values(), place, source.warn)):
            found.append([Block("heading", sheet.name, level=1, place=place), *blocks])
    return found[0][1:] if len(found) == 1 else [block for blocks in found for block in blocks]


def warn_hidden(name: str, source: SourceFile) -> None:
    source.warn(f"The hidden sheet {name} is left out. Unhide it to have it read.")


def _bare_sheets(book: CalamineWorkbook, source: SourceFile) -> Iterator[Sheet]:
    for about in book.sheets_metadata:
        if about.visible != SheetVisibleEnum.Visible:
            warn_hidden(about.name, source)
        elif about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            values = enumerate(sheet.to_python(skip_empty_area=False), 1)
            rows = (Row([shown(value) for value in cells], number) for number, cells in values)
            merges = [
                (range(top + 1, bottom + 2), range(left, right + 1))
                for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()
            ]
            yield Sheet(about.name, {row.number: row for row in rows if row.cells}, merges)


def _spread_merges(sheet: Sheet) -> None:
    """Repeat a merged cell's text wherever it applies, unless it is alone in its row as a title is."""
    width = max((len(row.cells) for row in sheet.rows.values()), default=0)
    last = max(sheet.rows, default=0)
    for numbers, columns in sheet.merges:
        first = sheet.rows.get(numbers.start)
        if not first or not (text := first.cell(columns.start)):
            continue
        below = sheet.rows.get(numbers.stop)
        heads_group = below is not None and below.cells and min(below.columns) < columns.start
        stop = columns.start + 1 if len(first.texts) == 1 and not heads_group else min(columns.stop, width)
        for number in range(numbers.start, min(numbers.stop, last + 1)):
            if row := sheet.rows.get(number):
                row.cells += [""] * (stop - len(row.cells))
                row.cells[columns.start : stop] = [text] * (stop - columns.start)
