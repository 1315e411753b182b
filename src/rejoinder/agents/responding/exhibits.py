from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from rejoinder.platform.search import Passage, Source


@dataclass(frozen=True)
class Exhibit:
    """A passage as the model and the check both read it: under its headings, each row naming its columns."""

    passage: Passage
    text: str
    spans: list[tuple[int, int, int]]
    """Each unit's place among the passage's, then its start and end in `text`."""

    @classmethod
    def of(cls, passage: Passage) -> "Exhibit":
        text, spans = f"{passage.context}\n" if passage.context else "", list[tuple[int, int, int]]()
        for at, unit in enumerate(passage.units):
            if unit.kind != "header" or not passage.is_table:
                statement = passage.statement(unit)
                text += unit.gap if spans else ""
                spans.append((at, len(text), len(text) + len(statement)))
                text += statement
        return cls(passage, text, spans)

    def shown(self, number: int) -> dict[str, Any]:
        return {"n": number, "file": self.passage.source_file, "text": self.text}

    def source(self, quotes: Iterable[str]) -> Source:
        """One verbatim stretch of the document that holds every quote."""
        units, touched = self.passage.units, list[int]()
        for quote in quotes:
            start = self.text.find(quote, self.spans[0][1])
            start = start if start >= 0 else self.text.find(quote)
            held = [at for at, begin, end in self.spans if begin < start + len(quote) and start < end]
            if start < 0 or not held:
                return self.passage.source()
            touched += held
        cited = units[min(touched) : max(touched) + 1]
        content = self.passage.text[cited[0].start : cited[-1].end]
        if cited[0].kind == "row":
            content = f"{self.passage.quote(units[0])}\n{content}"
        return self.passage.source(content, cited)
