"""A run's results as lines for a terminal, or as JSON."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from rejoinder.evaluation.scoring import Outcome, figures
from rejoinder.evaluation.thresholds import curve, suggest

_BAR = 20
_FEW_QUESTIONS = 20
_MEANINGS = {
    "correct": "hold an expected answer",
    "cited": "cite an expected document",
    "answered": "answerable questions were answered",
    "refused": "unanswerable questions were refused",
}


def as_json(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    best = suggest(outcomes)
    return {
        "questions": len(outcomes),
        **figures(outcomes),
        "suggested_threshold": best.threshold if best else None,
        "curve": [asdict(point) for point in curve(outcomes)],
        "misses": [
            {
                "miss": outcome.miss,
                **asdict(outcome.question),
                "response": outcome.reply.response,
                "sources": [source.source_file for source in outcome.reply.sources],
                "score": outcome.reply.score,
            }
            for outcome in outcomes
            if outcome.miss
        ],
    }


def as_lines(outcomes: Sequence[Outcome]) -> Iterator[str]:
    for outcome in outcomes:
        if outcome.miss:
            yield from _miss(outcome)
    yield from _plot(outcomes)
    yield ""
    for name, meaning in _MEANINGS.items():
        made = [judgement for outcome in outcomes if (judgement := getattr(outcome, name)) is not None]
        if made:
            yield f"{name:<9}{sum(made) / len(made):.3f}  {sum(made)} of {len(made)} {meaning}"
    yield f"Median reply time: {figures(outcomes)['p50_ms']} ms"


def _miss(outcome: Outcome) -> Iterator[str]:
    question, reply = outcome.question, outcome.reply
    yield f"{question.place}: {outcome.miss}" + ("" if reply.score is None else f" (score {reply.score:.3f})")
    details = {
        "after": " | ".join(question.turns[:-1]),
        "asked": question.turns[-1],
        "expected": " | ".join(question.answers),
        "in": ", ".join(question.documents),
        "got": reply.response,
        "from": ", ".join(dict.fromkeys(source.source_file for source in reply.sources)),
    }
    for label, text in details.items():
        if text:
            yield f"  {label:<9}{textwrap.shorten(text, 300, placeholder=' ...')}"
    yield ""


def _plot(outcomes: Sequence[Outcome]) -> Iterator[str]:
    if not (best := suggest(outcomes)):
        yield "To get a threshold, give both questions that the documents answer and some that they do not."
        return
    yield f"threshold  {'answered':<{_BAR + 7}}refused"
    for point in sorted({*curve(outcomes), best}, key=lambda point: point.threshold):
        mark = "  <- suggested" if point == best else ""
        yield f"{point.threshold:<11g}{_bar(point.answered)}  {_bar(point.refused)}{mark}"
    yield ""
    yield (
        f"REJOINDER_REFUSAL_THRESHOLD={best.threshold} would answer {best.answered:.0%} of the answerable "
        f"questions, and refuse {best.refused:.0%} of the others."
    )
    answerable = sum(outcome.question.answerable for outcome in outcomes)
    if min(answerable, len(outcomes) - answerable) < _FEW_QUESTIONS:
        yield f"With fewer than {_FEW_QUESTIONS} questions of each kind, take that as a rough guide."


def _bar(share: float) -> str:
    return f"{share:.2f} {'#' * round(share * _BAR):.<{_BAR}}"
