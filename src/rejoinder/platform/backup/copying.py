"""Copies tables between two databases of the same format, a few megabytes at a time."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sqlalchemy import JSON, Connection, MetaData, Row, Table, Text, cast, column, insert, select, table
from sqlalchemy.exc import DataError, IntegrityError

from rejoinder.platform.database.dialects import Dialect
from rejoinder.platform.errors import InvalidInputError

_FETCH_ROWS = 16
_BATCH_ROWS = 1000
_BATCH_BYTES = 4_000_000


def copy_tables(tables: MetaData, source: Connection, target: Connection, dialect: Dialect) -> Counter[str]:
    """Parents go before their children. `dialect` is the target's. Returns how many rows each table had."""
    counts = Counter[str]()
    for each in tables.sorted_tables:
        try:
            counts[each.name] = _copy(each, source, target)
        except (DataError, IntegrityError) as error:
            raise InvalidInputError(
                f"Nothing was copied, because a row of the table '{each.name}' was refused: "
                + str(error.orig).partition("\n")[0]
            ) from error
        dialect.resume_numbering(target, each)
    return counts


def _copy(each: Table, source: Connection, target: Connection) -> int:
    # JSON travels as its text: parsing is slow, and would turn SQL's NULL into JSON's null.
    as_text = {field.name for field in each.columns if isinstance(field.type, JSON)}
    reading = select(*(cast(c, Text).label(c.name) if c.name in as_text else c for c in each.columns))
    writing = insert(
        table(each.name, *(column(c.name, None if c.name in as_text else c.type) for c in each.columns))
    )
    count = 0
    with source.execute(reading.execution_options(yield_per=_FETCH_ROWS)) as rows:
        for batch in _batches(rows):
            target.execute(writing, batch)
            count += len(batch)
    return count


def _batches(rows: Iterable[Row[Any]]) -> Iterator[Sequence[dict[str, Any]]]:
    batch: list[dict[str, Any]] = []
    size = 0
    for row in rows:
        batch.append(row._asdict())
        size += sum(len(value) for value in row if isinstance(value, str | bytes))
        if len(batch) >= _BATCH_ROWS or size >= _BATCH_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
