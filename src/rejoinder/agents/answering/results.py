from dataclasses import dataclass, field
from typing import Any

from rejoinder.platform.search import Passage, Source, Unit, probability, searched_text

_PASSAGES = 8


@dataclass(frozen=True, slots=True)
class Exchange:
    """An earlier turn of the conversation."""

    question: str
    answer: str
    document_ids: tuple[str, ...] = ()
    topic: str = ""


@dataclass(frozen=True, slots=True)
class Finding:
    """A sentence, row or piece of code that may answer."""

    passage: Passage
    at: int
    """Its place among the passage's units."""
    logit: float = 0
    closeness: float = 0
    """Of its meaning to the question's, if they were compared."""
    merit: float = 0
    """The logit, with credit for its wording, its meaning and its passage."""

    @property
    def unit(self) -> Unit:
        return self.passage.units[self.at]

    @property
    def statement(self) -> str:
        return self.passage.statement(self.unit)

    @property
    def text(self) -> str:
        """As the cross-encoder reads it, under its headings."""
        return searched_text(self.passage.context, self.statement)


@dataclass(frozen=True, slots=True)
class Evidence:
    """What was found for one reading of a question. Both lists are best first."""

    query: str
    passages: list[Passage]
    findings: list[Finding]
    confidence: float
    """In logits; 0 is where answering and refusing are equally right."""

    @property
    def score(self) -> float:
        return probability(self.confidence)


@dataclass(frozen=True, slots=True)
class Retrieval:
    evidence: Evidence
    topic: str
    """What a follow-up would be about."""
    trace: dict[str, Any]

    @property
    def query(self) -> str:
        """The question as it was searched: with its spelling mended and, in a follow-up, its topic."""
        return self.evidence.query

    @property
    def passages(self) -> list[Passage]:
        """Best first. Empty only if there is nothing to search."""
        return self.evidence.passages[:_PASSAGES]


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
