"""Excel workbooks, with each value as its cell shows it."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils import range_boundaries
from openpyxl.utils.escape import unescape

from rejoinder.ingest.blocks import Extracted
from rejoinder.ingest.readers.archive import Archive
from rejoinder.ingest.readers.office.number_format import shown
from rejoinder.ingest.readers.office.workbook import Sheet, read_bare_workbook, warn_hidden, workbook_blocks
from rejoinder.ingest.readers.source import SourceFile
from rejoinder.ingest.readers.tables import Row

# openpyxl's streaming mode, which takes a tenth of the memory, reports neither of these.
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_UNCALCULATED = re.compile(
    rb"""<c r="(\w+)"(?![^<>]*t="str")[^<>]*+><f[^<>]*+>[^<]*+</f>(?:<v ?/>|<v></v>)?</c>"""
)


def read_xlsx(source: SourceFile) -> Extracted:
    Archive(source).check_size()
    with warnings.catch_warnings():
        # About features that openpyxl would lose if it saved the file.
        warnings.simplefilter("ignore")
        try:
            with closing(load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)) as book:
                if book.worksheets:
                    return Extracted(workbook_blocks(_sheets(book, source), source), Archive(source).title())
        except (TypeError, ValueError, KeyError, IndexError):
            pass  # openpyxl refuses styles that Excel accepts. It also finds no sheet in a Strict workbook.
    return read_bare_workbook(source)


def _sheets(book: Any, source: SourceFile) -> Iterator[Sheet]:
    archive = Archive(source)
    main = archive.main_part()
    relations = archive.relations(main)
    parts = {
        entry.get("name"): relations[entry.attrib["r:id"]].part for entry in archive.xml(main).iter("sheet")
    }
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            warn_hidden(sheet.title, source)
            continue
        # The size that a sheet states may be far too large, or too small.
        sheet.reset_dimensions()
        rows = (
            Row(list(map(_text, cells)), number) for number, cells in enumerate(sheet.iter_rows(), 1) if cells
        )
        filled = {row.number: row for row in rows if row.cells}
        xml = archive.read(parts[sheet.title])
        _warn_uncalculated(xml, sheet.title, source)
        yield Sheet(sheet.title, filled, _merges(xml))


def _text(cell: Any) -> str:
    if isinstance(cell.value, str):
        return unescape(cell.value)
    return "" if cell.value is None else shown(cell.value, cell.number_format)


def _warn_uncalculated(xml: bytes, name: str, source: SourceFile) -> None:
    if formula := _UNCALCULATED.search(xml):
        source.warn(
            f"Formulas on sheet {name}, the first in {formula[1].decode()}, were saved without results "
            "and are left out. Open the file in a spreadsheet program and save it again."
        )


def _merges(xml: bytes) -> list[tuple[range, range]]:
    bounds: list[Any] = [range_boundaries(reference.decode()) for reference in _MERGE.findall(xml)]
    return [(range(top, bottom + 1), range(left - 1, right)) for left, top, right, bottom in bounds]
