"""The one shape that every reader yields."""

from dataclasses import dataclass, field
from typing import Literal

BlockKind = Literal["heading", "paragraph", "list", "table", "code"]


@dataclass(frozen=True, slots=True)
class Block:
    """A piece of a document, in reading order.

    `text` is what the extracted text shows. A list has one item on each line, with its marker (`- `, `1. `).
    A table has one row on each line with its cells joined by ` | `, and its first line is the header.
    """

    kind: BlockKind
    text: str
    level: int = 0
    """A heading's depth, from 1."""
    place: str = ""
    """Where a person finds it, headings aside: `page 3`, `slide 2`, `sheet Prices`."""
    row_numbers: tuple[int, ...] = ()
    """For a table from a sheet or a delimited file, the file's own number for each line after the header."""


@dataclass(frozen=True, slots=True)
class Extracted:
    blocks: list[Block]
    title: str = ""
    """The title that the file states, if it states one."""
    warnings: list[str] = field(default_factory=list)
    """What was left out or guessed, for the operator to read."""

    @property
    def text(self) -> str:
        return "\n\n".join(block.text for block in self.blocks)
