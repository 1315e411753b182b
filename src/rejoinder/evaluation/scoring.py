import re
import statistics
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rejoinder.evaluation.questions import Question
from rejoinder.schemas.chat import ChatResponse

READ_CHARACTERS = 500
"""Only this much of a reply counts, so length buys nothing."""
LEAST_WORDS = 0.8
READ_SOURCES = 3


@dataclass(frozen=True)
class Outcome:
    """Each judgement is `None` where the question gives no ground for it."""

    question: Question
    reply: ChatResponse
    seconds: float

    @property
    def answered(self) -> bool | None:
        return self.reply.has_relevant_content if self.question.answerable else None

    @property
    def refused(self) -> bool | None:
        return None if self.question.answerable else not self.reply.has_relevant_content

    @property
    def correct(self) -> bool | None:
        if not (self.question.answerable and self.question.answers):
            return None
        said = _words(self.reply.response[:READ_CHARACTERS])
        return self.reply.has_relevant_content and any(
            gold and len(gold & said) >= LEAST_WORDS * len(gold)
            for gold in map(_words, self.question.answers)
        )

    @property
    def cited(self) -> bool | None:
        if not (self.question.answerable and self.question.documents):
            return None
        return self.reply.has_relevant_content and any(
            _as_path(source.source_file).endswith(_as_path(name))
            for source in self.reply.sources[:READ_SOURCES]
            for name in self.question.documents
        )

    @property
    def miss(self) -> str | None:
        faults = (
            (self.answered, "refused"),
            (self.refused, "answered, but should be refused"),
            (self.correct, "wrong answer"),
            (self.cited, "wrong document"),
        )
        return next((fault for judgement, fault in faults if judgement is False), None)


def figures(outcomes: Sequence[Outcome]) -> dict[str, float | None]:
    lengths = [len(outcome.reply.response) for outcome in outcomes if outcome.answered]
    times = sorted(outcome.seconds * 1000 for outcome in outcomes)
    return {
        "correct": share(outcome.correct for outcome in outcomes),
        "cited": share(outcome.cited for outcome in outcomes),
        "answered": share(outcome.answered for outcome in outcomes),
        "refused": share(outcome.refused for outcome in outcomes),
        "characters": round(statistics.median(lengths)) if lengths else None,
        "p50_ms": round(statistics.median(times)) if times else None,
        "p95_ms": round(times[int(0.95 * (len(times) - 1))]) if times else None,
    }


def share(judgements: Iterable[bool | None]) -> float | None:
    made = [judgement for judgement in judgements if judgement is not None]
    return sum(made) / len(made) if made else None


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w+", unicodedata.normalize("NFC", text).lower()))


def _as_path(name: str) -> str:
    """`Returns.md` names `policies/returns.md` too."""
    return "/" + unicodedata.normalize("NFC", name).replace("\\", "/").removeprefix("./").casefold()
