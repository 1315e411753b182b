"""Turns quotes into a reply with markers, and the sources that they point to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from rejoinder.agents.answering.outline import Entry, Outline
from rejoinder.agents.answering.steps import step_heading
from rejoinder.platform.search import Source

_CHARACTERS_A_TOKEN = 4
_FOOTNOTE = re.compile(r" ?(?<![\w\]])\[\d[\d,–\- ]{0,20}\](?![(\[:])(?:,?(?= ?\[\d))?|(?<=\])\[\d{1,3}\]")
_LABEL = re.compile(r"(?:A|Answer): |[-*•] ")
_MORE = "…"


@dataclass(frozen=True, slots=True)
class Quote:
    """Consecutive units of one document."""

    outline: Outline
    positions: Sequence[int]

    @property
    def entries(self) -> list[Entry]:
        return [self.outline.entries[at] for at in self.positions if not self.outline.repeats_header(at)]


def written(quotes: Sequence[Quote], max_tokens: int) -> tuple[str, list[Source]]:
    """As many whole quotes as fit. The first is shortened if it must be, which an ellipsis shows."""
    room = max_tokens * _CHARACTERS_A_TOKEN
    text, sources = "", list[Source]()
    for quote in quotes:
        entries, marker = quote.entries, f"[{len(sources) + 1}]"
        shown = _whose(quote, quotes) + _shown(entries)
        if not sources and len(shown) + len(marker) >= room:
            entries, shown = _shortened(entries, room - len(marker) - 1)
        shown += ("\n" if entries[-1].unit.kind == "code" else " ") + marker
        apart = "\n" in text + shown or entries[0].unit.kind == "row"
        longer = text + ("\n\n" if apart else " ") + shown if text else shown
        if sources and len(longer) > room:
            break
        text = longer
        sources.append(_source(entries))
    return text.strip(), sources


def _whose(quote: Quote, quotes: Sequence[Quote]) -> str:
    """Tells apart quotes from sections of one name, such as two products' `Warranty`."""
    outer, _, heading = quote.entries[0].passage.context.rpartition(" > ")
    others = (each.entries[0].passage.context.rpartition(" > ") for each in quotes)
    return (
        f"{outer}: " if outer and any(name == heading and above != outer for above, _, name in others) else ""
    )


def _shortened(entries: list[Entry], room: int) -> tuple[list[Entry], str]:
    for count in range(len(entries) - 1, 0, -1):
        if len(shown := f"{_shown(entries[:count])} {_MORE}") <= room:
            return entries[:count], shown
    head = _shown(entries[:1])[: max(0, room - 1)]
    return entries[:1], (head.rpartition(" ")[0] or head) + _MORE * (room > 0)


def _shown(entries: Sequence[Entry]) -> str:
    text, section = "", None
    for entry in entries:
        if entry.unit.kind == "header" and entry.passage.is_table:
            continue
        part = entry.passage.statement(entry.unit)
        part = part if entry.unit.kind == "code" else _FOOTNOTE.sub("", part)
        if entry.passage.section != section and (step := step_heading(entry.passage.context)):
            part = f"{step[1]}\n{part}"
        text += (entry.unit.gap if text else "") + part
        section = entry.passage.section
    label = _LABEL.match(text)
    return text[label.end() :] if label and ("\n" not in text or text[0] == "A") else text


def _source(entries: Sequence[Entry]) -> Source:
    """Quotes the extracted text, where a table's header stands once and a step's heading above it."""
    first = entries[0]
    content = first.text
    if first.unit.kind == "row":
        content = f"{first.passage.quote(first.passage.units[0])}\n{content}"
    for before, entry in pairwise(entries):
        if entry.passage.section != before.passage.section and (step := step_heading(entry.passage.context)):
            content += f"\n\n{step[1]}"
        content += entry.unit.gap + entry.text
    return first.passage.source(content, [entry.unit for entry in entries])
