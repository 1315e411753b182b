"""From cells to table blocks whose first line is the header."""

from rejoinder.ingest.readers.tables.cells import Row, is_value, one_line
from rejoinder.ingest.readers.tables.document import document_table, labelled_values
from rejoinder.ingest.readers.tables.header import is_headless, table_block
from rejoinder.ingest.readers.tables.sheet import sheet_blocks

__all__ = [
    "Row",
    "document_table",
    "is_headless",
    "is_value",
    "labelled_values",
    "one_line",
    "sheet_blocks",
    "table_block",
]
