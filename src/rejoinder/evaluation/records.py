"""The records of a JSON Lines, JSON or CSV file, under the names that this package uses."""

import json
import re
from collections.abc import Iterator
from typing import Any

from rejoinder.ingest.readers.delimited import delimited_rows
from rejoinder.ingest.readers.lines import FENCE
from rejoinder.platform.errors import InvalidInputError

Record = tuple[str, dict[str, Any]]
"""Where it stands in the file, and its fields."""

_SPELLINGS = {
    "turns": "question questions turns query message input",
    "answers": "answer answers expected expectedanswer expectedanswers reference groundtruth",
    "documents": "document documents source sources sourcefile file files expecteddocument expectedsource",
    "answerable": "answerable isanswerable",
}
_FIELDS = {spelling: field for field, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_BETWEEN_VALUES = re.compile(rf"(?:\s|{FENCE})*+")
_JSON_START = re.compile(rf'{_BETWEEN_VALUES.pattern}(?:\{{|\[\s*[{{"\]])')
# Numbers stay as they were written: an answer of 4.50 keeps its zero.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, strict=False)


def records_in(text: str, ignored: set[str]) -> Iterator[Record]:
    """The names of fields that mean nothing here are added to `ignored`."""
    for place, pairs in _objects(text) if _JSON_START.match(text) else _rows(text):
        fields: dict[str, Any] = {}
        for name, value in pairs:
            if (field := _field(name)) is None:
                ignored.add(name)
            elif field in fields:
                raise InvalidInputError(f"{place} gives the {field} twice, once as '{name}'. Keep one.")
            else:
                fields[field] = value
        yield place, fields


def _field(name: str) -> str | None:
    return _FIELDS.get(re.sub(r"[\W_]", "", name.casefold()))


def _objects(text: str) -> Iterator[tuple[str, list[tuple[str, Any]]]]:
    position, line = 0, 1
    while (space := _BETWEEN_VALUES.match(text, position)) and (start := space.end()) < len(text):
        line += text.count("\n", position, start)
        try:
            value, position = _DECODER.raw_decode(text, start)
        except json.JSONDecodeError as error:
            raise InvalidInputError(
                f"Line {error.lineno} is not valid JSON at column {error.colno}: "
                f"{error.msg.removesuffix(' at')}."
            ) from None
        except RecursionError:
            raise InvalidInputError(f"Line {line} is nested too deeply.") from None
        is_list = isinstance(value, list)
        for number, item in enumerate(value if is_list else [value], 1):
            place = f"Item {number} of the list at line {line}" if is_list else f"Line {line}"
            if not isinstance(item, dict):
                raise InvalidInputError(f'{place} is not an object such as {{"question": "..."}}.')
            yield place, list(item.items())
        line += text.count("\n", start, position)


def _rows(text: str) -> Iterator[tuple[str, list[tuple[str, Any]]]]:
    rows = [row for row in delimited_rows(text) if row.cells]
    headers = [row for row in rows[:20] if "turns" in map(_field, row.cells)]
    if not headers:
        raise InvalidInputError(
            "No column is named 'question'. Add a header row such as question,answer,document."
        )
    # A title may read "Questions" too, but it names fewer columns.
    header = max(headers, key=lambda row: sum(_field(cell) is not None for cell in row.cells))
    for row in rows:
        if row.number <= header.number or row.cells == header.cells:
            continue
        if len(row.cells) > len(header.cells):
            raise InvalidInputError(
                f"Row {row.number} has more cells than the header has names. "
                "If a value holds the separator, put it in double quotes."
            )
        yield f"Row {row.number}", [(name, row.cell(at)) for at, name in enumerate(header.cells) if name]
