"""JSON and JSON Lines. Records of one shape become a table, and anything else `path: value` lines."""

import json
import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from rejoinder.ingest.blocks import Block, Extracted
from rejoinder.ingest.readers.lines import FENCE
from rejoinder.ingest.readers.source import SourceFile
from rejoinder.ingest.readers.tables import Row, document_table, one_line, table_block
from rejoinder.ingest.readers.text import text_blocks
from rejoinder.platform.errors import InvalidInputError, TooLargeError

_MAX_NESTING = 100
# A longer value is prose, which must be free to span chunks as a table's row is not.
_CELL_CHARACTERS = 500
_NAME_CHARACTERS = 200
_TITLE_KEYS = ("title", "name", "question", "subject", "id")
_BETWEEN_VALUES = re.compile(rf"(?:\s|{FENCE})*+")

_Path = tuple[str, ...]
_Field = tuple[_Path, str | list[Any]]


class _Object(tuple[tuple[str, Any], ...]):
    """Pairs, so that a repeated key loses no value."""


# Numbers stay as they were written: 1.50 keeps its zero, and a long id its digits.
_DECODER = json.JSONDecoder(
    object_pairs_hook=_Object, parse_float=str, parse_int=str, parse_constant=str, strict=False
)


def read_json(source: SourceFile) -> Extracted:
    try:
        values = list(_values(source.text()))
    except json.JSONDecodeError as error:
        raise InvalidInputError(
            f"The file is not valid JSON at line {error.lineno}, column {error.colno}: "
            f"{error.msg.removesuffix(' at')}. Correct it there; JSON allows no comments, "
            "and no comma before a closing bracket."
        ) from None
    except RecursionError:
        raise _too_deep() from None
    return Extracted(list(_blocks(values[0] if len(values) == 1 else values, 1)))


def _values(text: str) -> Iterator[Any]:
    position = 0
    while (space := _BETWEEN_VALUES.match(text, position)) and space.end() < len(text):
        value, position = _DECODER.raw_decode(text, space.end())
        yield value


def _too_deep() -> TooLargeError:
    return TooLargeError(f"The JSON is nested more than {_MAX_NESTING} levels deep. Flatten it.")


def _blocks(value: Any, level: int) -> Iterator[Block]:
    if level > _MAX_NESTING:
        raise _too_deep()
    if isinstance(value, list):
        yield from _items(value, level)
        return
    fields = list(_fields(value, ()))
    texts = [(path, content) for path, content in fields if isinstance(content, str) and content]
    for (_, is_long), run in groupby(texts, lambda field: (field[0][:-1], len(field[1]) > _CELL_CHARACTERS)):
        lines = [f"{_name(path)}: {text}" if path else text for path, text in run]
        if is_long:
            yield from (_below(block, level) for line in lines for block in text_blocks(line))
        else:
            yield Block("paragraph", "\n".join(map(one_line, lines)))
    for path, content in fields:
        if isinstance(content, list):
            yield Block("heading", _name(path), level=level)
            yield from _blocks(content, level + 1)


def _below(block: Block, level: int) -> Block:
    return Block("heading", block.text, level=level + block.level) if block.kind == "heading" else block


def _items(items: list[Any], level: int) -> Iterator[Block]:
    records = [list(_fields(item, ())) for item in items]
    if all(isinstance(item, _Object) for item in items) and (table := _table(records)):
        yield table
        return
    if len(items) > 1 and all(_is_row(item) and len(item) == len(items[0]) for item in items):
        yield from document_table([_scalar(cell) for cell in item] for item in items)
        return
    for number, (item, record) in enumerate(zip(items, records, strict=True), 1):
        if isinstance(item, _Object) and len(items) > 1 and any(content for _, content in record):
            names = {_name(path).lower(): text for path, text in record if isinstance(text, str) and text}
            title = next((names[key] for key in _TITLE_KEYS if key in names), f"Record {number}")
            yield Block("heading", one_line(title[:_NAME_CHARACTERS]), level=level)
        if _is_row(item):
            yield Block("paragraph", ", ".join(map(_scalar, item)))
        else:
            yield from _blocks(item, level + 1)


def _is_row(item: Any) -> bool:
    """Whether it is a list of short, plain values."""
    return isinstance(item, list) and all(
        not isinstance(cell, _Object | list) and len(_scalar(cell)) <= 100 for cell in item
    )


def _table(records: list[list[_Field]]) -> Block | None:
    columns = list(dict.fromkeys(path for record in records for path, _ in record))
    if len(records) < 2 or len(columns) < 2 or sum(map(len, records)) < len(columns) * len(records) * 0.6:
        return None
    rows = [Row([_name(path) for path in columns])]
    for record in records:
        cells = {
            path: text for path, text in record if isinstance(text, str) and len(text) <= _CELL_CHARACTERS
        }
        if len(cells) < len(record):
            return None
        rows.append(Row([cells.get(path, "") for path in columns]))
    rows = [row for row in rows if row.cells]
    return table_block(rows, has_header=True) if len(rows) > 1 else None


def _fields(value: Any, path: _Path) -> Iterator[_Field]:
    """Every text under `value`, and every list that is too rich to be written as one."""
    if len(path) > _MAX_NESTING:
        raise _too_deep()
    if isinstance(value, _Object):
        for key, child in value:
            yield from _fields(child, (*path, key))
    elif not isinstance(value, list):
        yield path, _scalar(value)
    elif not _is_row(value):
        yield path, value
    else:
        yield path, ", ".join(text for item in value if (text := _scalar(item)))


def _scalar(value: str | bool | None) -> str:
    return str(value).lower() if isinstance(value, bool) else (value or "").strip()


def _name(path: _Path) -> str:
    return one_line(".".join(key[:_NAME_CHARACTERS] for key in path)[-_NAME_CHARACTERS:])
