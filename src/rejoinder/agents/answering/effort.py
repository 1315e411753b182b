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
    compared_sentences: int
    """Sentences whose meaning is compared with the question's, when wording leaves doubt."""


FULL_EFFORT = Effort(
    passages=8, margin=0.35, second_look=6, searched_passages=3, sentences=4, compared_sentences=10
)
REDUCED_EFFORT = Effort(
    passages=2, margin=0.15, second_look=0, searched_passages=1, sentences=2, compared_sentences=0
)
