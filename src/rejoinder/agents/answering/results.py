from dataclasses import dataclass, field
from typing import Any

from rejoinder.platform.search import Passage, Source


@dataclass(frozen=True, slots=True)
class Exchange:
    """An earlier turn of the conversation."""

    question: str
    answer: str
    document_ids: tuple[str, ...] = ()
    topic: str = ""


@dataclass(frozen=True, slots=True)
class Retrieval:
    question: str
    query: str
    """The question as it was searched: with its typing mistakes mended and, for a follow-up, its topic."""
    passages: list[Passage]
    """Best first. Empty only if there is nothing to search."""
    topic: str
    """What a follow-up would be about."""
    trace: dict[str, Any]


@dataclass(frozen=True, slots=True)
class Answer:
    text: str
    sources: list[Source] = field(default_factory=list)
    """The marker `[1]` in the text is the first of these."""
    found: bool = False
    topic: str = ""
    score: float | None = None
    """From 0 to 1: what was compared with the refusal threshold."""

    @property
    def document_ids(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(source.id for source in self.sources))
