import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from rejoinder.schemas.sources import Source

_LINK_TARGET = re.compile(r"\]\([^\s()\]]++\)")
_CELL_BORDER = re.compile(r"(?<![^ ])\|(?![^ ])")

UnitKind = Literal["heading", "paragraph", "list", "header", "row", "code"]


class Unit(NamedTuple):
    """The least that is ever quoted: a sentence, a table's row or a piece of code."""

    kind: UnitKind
    start: int
    end: int
    gap: str
    """The white space before it in the extracted text. A blank line opens a block."""
    row: int = 0
    """A row's number in its file, where it has one."""


def searched_text(context: str, text: str) -> str:
    """What the models and BM25 read of a chunk. The addresses of Markdown links would only distract them."""
    return _LINK_TARGET.sub("]", f"{context}\n{text}" if context else text)


@dataclass(frozen=True, slots=True)
class Passage:
    """A chunk as a search found it."""

    chunk_id: str
    document_id: str
    source_file: str
    position: int
    section: int
    context: str
    location: str
    text: str
    units: Sequence[Unit]
    dense: float | None = None
    """Cosine to the query, if it was among the nearest."""
    keyword: float | None = None
    """BM25 score, if it was among the best."""
    fused: float = 0
    """Both of those in one, and the best of `overlaps`. About 1 for a good match."""
    overlaps: Sequence[float] = ()
    """For each unit, how much of the query's wording it has, from 0 to 1."""
    rerank: float | None = None
    """The cross-encoder's logit, if it read this passage."""
    merit: float = -math.inf
    """All of those in one logit. Results are in this order."""

    @property
    def title(self) -> str:
        return self.context.partition(" > ")[0]

    @property
    def headings(self) -> str:
        return self.context.partition(" > ")[2]

    @property
    def searched(self) -> str:
        return searched_text(self.context, self.text)

    @property
    def is_table(self) -> bool:
        return self.units[-1].kind == "row"

    def quote(self, unit: Unit) -> str:
        return self.text[unit.start : unit.end]

    def statement(self, unit: Unit) -> str:
        """A unit as it reads alone: a row names its columns."""
        text = self.quote(unit)
        if unit.kind != "row":
            return text
        names, cells = (_CELL_BORDER.split(line) for line in (self.quote(self.units[0]), text))
        if len(cells) > len(names):
            return text
        named = ((name.strip(), cell.strip()) for name, cell in zip(names, cells, strict=False))
        return "; ".join(f"{name}: {cell}" if name else cell for name, cell in named if cell)

    def source(self, content: str | None = None, units: Sequence[Unit] | None = None) -> Source:
        """Cite the whole chunk, or the `content` that some of its `units` make."""
        rows = [unit.row for unit in units or self.units if unit.row]
        span = "" if not rows else f"row {rows[0]}" if len(rows) == 1 else f"rows {rows[0]}-{rows[-1]}"
        return Source(
            id=self.document_id,
            chunk_id=self.chunk_id,
            content=content or self.text,
            source_file=self.source_file,
            source_location=", ".join(filter(None, (self.location, span))),
            relevance_score=round(probability(self.merit), 4),
        )


def probability(logit: float) -> float:
    """From 0 to 1. The cross-encoder is about three times too sure of itself, so the curve is flattened."""
    return 0.5 + 0.5 * math.tanh(logit / 6)
