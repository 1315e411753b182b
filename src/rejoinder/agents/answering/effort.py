"""The most that the models may read for one question."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Effort:
    passages: int
    margin: float
    """A candidate whose fused score is this close to the best may well be the better answer."""
    second_look: int
    """Passages that are read when the best is neither convincing nor hopeless."""
    searched_passages: int
    """Passages whose sentences are scored."""
    sentences: int
    """Of each such passage."""
    doubt: tuple[float, float]
    """Between these confidences from wording, in logits, meanings are compared too."""
    compared_sentences: int
    """Further sentences that take part in that."""


FULL_EFFORT = Effort(
    passages=8,
    margin=0.35,
    second_look=6,
    searched_passages=3,
    sentences=4,
    doubt=(-13, 7),
    compared_sentences=10,
)
REDUCED_EFFORT = Effort(
    passages=1,
    margin=0,
    second_look=0,
    searched_passages=1,
    sentences=2,
    doubt=(-8, 1),
    compared_sentences=0,
)
