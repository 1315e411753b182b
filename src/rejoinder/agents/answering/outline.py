"""A stretch of a document as one sequence of units, whichever chunks hold them."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rejoinder.platform.search import Passage, Unit

_STEP = re.compile(r"[*_]{0,2}(?:step )?(\d{1,3})(?:[.):]|(?<=\d) [-–—])[*_]{0,2}(?:\s|$)", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Entry:
    passage: Passage
    unit: Unit

    @property
    def text(self) -> str:
        return self.passage.quote(self.unit)

    @property
    def opens_line(self) -> bool:
        return "\n" in self.unit.gap

    @property
    def opens_block(self) -> bool:
        return "\n\n" in self.unit.gap

    @property
    def step(self) -> int | None:
        """Its number, if it opens a numbered step that is not nested in another."""
        numbered = self.unit.gap.endswith("\n") and self.unit.kind != "code" and _STEP.match(self.text)
        return int(numbered[1]) if numbered else None


class Outline:
    def __init__(self, passages: Sequence[Passage]) -> None:
        self.entries = [Entry(passage, unit) for passage in passages for unit in passage.units]
        self._sections = [entry.passage.section for entry in self.entries]

    def position(self, passage: Passage, unit: Unit) -> int:
        places = [(entry.passage.chunk_id, entry.unit.start) for entry in self.entries]
        return places.index((passage.chunk_id, unit.start))

    def section(self, at: int) -> range:
        number = self._sections[at]
        return range(bisect_left(self._sections, number), bisect_right(self._sections, number))

    def block(self, at: int) -> range:
        """The paragraph, list, table or code around a position."""
        return self._between(
            at, lambda index: self.entries[index].opens_block and not self.repeats_header(index)
        )

    def line(self, at: int) -> range:
        return self._between(at, lambda index: self.entries[index].opens_line)

    def size(self, span: range) -> int:
        """In characters."""
        return sum(len(self.entries[index].text) for index in span)

    def repeats_header(self, at: int) -> bool:
        """Whether this is the copy of a table's header that opens its next chunk."""
        entry, before = self.entries[at], self.entries[at - 1]
        return at > 0 and entry.unit.kind == "header" and before.passage.text.startswith(f"{entry.text}\n")

    def _between(self, at: int, opens: Callable[[int], bool]) -> range:
        section = self.section(at)
        start = next(filter(opens, range(at, section.start, -1)), section.start)
        return range(start, next(filter(opens, range(at + 1, section.stop)), section.stop))
