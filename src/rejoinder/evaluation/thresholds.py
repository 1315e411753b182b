"""What other refusal thresholds would have done, worked out from the scores of one run."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import inf

from rejoinder.evaluation.scoring import Outcome

# Scores crowd towards 0 and 1.
_STEPS = (0.001, 0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 0.999)


@dataclass(frozen=True)
class Point:
    threshold: float
    answered: float
    """The share of the answerable questions that reach the threshold."""
    refused: float
    """The share of the others that do not."""


def curve(outcomes: Sequence[Outcome], thresholds: Iterable[float] = _STEPS) -> list[Point]:
    """Empty unless there are questions of both kinds."""
    answerable = sorted(_score(outcome) for outcome in outcomes if outcome.question.answerable)
    others = sorted(_score(outcome) for outcome in outcomes if not outcome.question.answerable)
    if not answerable or not others:
        return []
    return [
        Point(at, 1 - bisect_left(answerable, at) / len(answerable), bisect_left(others, at) / len(others))
        for at in thresholds
    ]


def suggest(outcomes: Sequence[Outcome]) -> Point | None:
    """The best sum of both shares, in the middle of the widest gap between scores that gives it."""
    scores = sorted({0, 1, *(outcome.reply.score or 0 for outcome in outcomes)})
    widths = {_round_between(low, high): high - low for low, high in pairwise(scores)}
    return max(
        curve(outcomes, widths),
        key=lambda point: (round(point.answered + point.refused, 9), widths[point.threshold]),
        default=None,
    )


def _score(outcome: Outcome) -> float:
    """A reply without a score, such as small talk or a blocked turn, is the same at any threshold."""
    reply = outcome.reply
    if reply.score is None:
        return inf if reply.has_relevant_content else -inf
    return reply.score


def _round_between(low: float, high: float) -> float:
    middle = (low + high) / 2
    shortened = (round(middle, digits) for digits in range(2, 10))
    return next((value for value in shortened if low < value < high), middle)
