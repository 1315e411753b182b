"""CSV and TSV, whatever the separator."""

import csv
import io
import re
from collections import Counter, deque
from collections.abc import Iterator
from itertools import islice

from rejoinder.ingest.blocks import Extracted
from rejoinder.ingest.readers.lines import FENCE
from rejoinder.ingest.readers.source import SourceFile
from rejoinder.ingest.readers.tables import Row, sheet_blocks
from rejoinder.platform.errors import InvalidInputError

# In order of preference: commas also occur inside numbers and sentences.
_SEPARATORS = "\t;|,"
_STATED_SEPARATOR = re.compile(rf'(?:{FENCE}\n)?"?sep=([^\n"])"?[,;\t]*\n', re.IGNORECASE)
_FENCE_LINE = re.compile(rf"\s*{FENCE}\s*")
# How exports stop a spreadsheet from dropping leading zeros.
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_SAMPLE_CHARACTERS = 1 << 17
_SAMPLE_ROWS = 200

csv.field_size_limit(2**31 - 1)


def delimited_rows(text: str) -> Iterator[Row]:
    """Every row, empty ones too, split at the separator that the text states or that fits it best."""
    if stated := _STATED_SEPARATOR.match(text):
        return _rows(text[stated.end() :], stated[1])
    separator = max(_SEPARATORS, key=lambda candidate: _fit(_sample(text, candidate)))
    return _rows(text, separator if _fit(_sample(text, separator)) else "\0")


def read_delimited(source: SourceFile) -> Extracted:
    blocks = list(sheet_blocks(delimited_rows(source.text()), "", source.warn))
    for block in blocks:
        if block.kind == "table" and block.text.partition("\n")[0].endswith(" | "):
            surplus = (not line.endswith(" | ") for line in block.text.split("\n")[1:])
            number = next(number for number, found in zip(block.row_numbers, surplus, strict=True) if found)
            source.warn(
                f"Row {number} has more cells than the header has names. "
                "If a value holds the separator, put it in double quotes."
            )
    return Extracted(blocks)


def looks_delimited(text: str, rows: int) -> bool:
    """Whether text that does not claim to be a table is one: at least `rows` rows, all of one width."""
    for separator in "\t;,":
        sample = _sample(text, separator, trim=False)
        if len(sample) >= rows and len({len(cells) for cells in sample}) == 1 and len(sample[0]) > 1:
            # In prose a space follows a comma, and a tab starts a line or follows a list marker.
            is_prose = any(cell.startswith(" ") for cell in sample[0][1:])
            if not is_prose and all(any(map(str.isalpha, cell)) and len(cell) < 60 for cell in sample[0]):
                return True
    return False


def _sample(text: str, separator: str, *, trim: bool = True) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text[:_SAMPLE_CHARACTERS]), delimiter=separator, skipinitialspace=trim)
    filled = (cells for cells in reader if "".join(cells).strip() and not _FENCE_LINE.fullmatch(cells[0]))
    return list(islice(filled, _SAMPLE_ROWS))


def _fit(sample: list[list[str]]) -> float:
    """How well a separator explains the rows: how many it splits, and how many of them alike."""
    widths = Counter(len(cells) for cells in sample if len(cells) > 1)
    if not widths or (len(sample[0]) == 1 and widths.total() < max(2, len(sample) / 4)):
        return 0
    # The wrong separator cuts through quoted values, and leaves their quotes behind.
    cut = sum(any(cell.count('"') % 2 for cell in cells) for cells in sample)
    return widths.total() + max(widths.values()) - cut / 2


def _rows(text: str, separator: str) -> Iterator[Row]:
    lines = io.StringIO(text).readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    if separator == "\t" and _has_no_quoting(lines):
        reader = csv.reader(lines, delimiter=separator, quoting=csv.QUOTE_NONE)
    number = 0
    while (start := reader.line_num) < len(lines):
        number += 1
        try:
            cells = next(reader)
        except csv.Error:
            cells = _loosely_quoted(lines[start : reader.line_num], separator, start + 1)
        if _FENCE_LINE.fullmatch(lines[start]):
            cells = []
        yield Row(
            [formula[1] if (formula := _TEXT_FORMULA.fullmatch(cell)) else cell for cell in cells], number
        )


def _has_no_quoting(lines: list[str]) -> bool:
    """Databases write TSV with a row on each line, and in it a double quote is a character like any other."""
    try:
        deque(csv.reader(lines, delimiter="\t", skipinitialspace=True, strict=True), maxlen=0)
    except csv.Error:
        rows = [line for line in lines if line.strip() and not _FENCE_LINE.fullmatch(line)]
        is_even = len({line.count("\t") for line in rows}) == 1
        return is_even and not rows[0].startswith('"')
    return False


def _loosely_quoted(lines: list[str], separator: str, line_number: int) -> list[str]:
    """A row that breaks the rules of quoting, as long as no other row can have been swallowed by it."""
    line = lines[0].replace('\\"', '""')
    if len(lines) > 1 or line.count('"') % 2:
        raise InvalidInputError(
            f"Line {line_number} opens a double quote that is not closed where its value ends. "
            'Close it, and write a quote inside a value as "".'
        )
    cells: list[list[str]] = []
    is_open = False
    for piece in line.split(separator):
        if is_open:
            cells[-1].append(piece)
        else:
            cells.append([piece])
        if (is_open or piece.lstrip().startswith('"')) and piece.count('"') % 2:
            is_open = not is_open
    return [_unquoted(separator.join(pieces).strip()) for pieces in cells]


def _unquoted(cell: str) -> str:
    """Quotes go only if they enclose the whole value."""
    return cell[1:-1].replace('""', '"') if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell
