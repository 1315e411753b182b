"""The passages, sentence by sentence, and which of those sentences a claim draws on."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from rejoinder.agents.citations.words import Word, read_words
from rejoinder.platform.search import sentence_spans


@dataclass(frozen=True, slots=True, eq=False)
class Statement:
    """One sentence of a passage."""

    passage: int
    start: int
    end: int
    text: str
    words: tuple[Word, ...]
    keys: frozenset[str]


class Grounds:
    def __init__(self, passages: Sequence[str]) -> None:
        self.passages = passages
        self.statements: list[Statement] = []
        self._holding: dict[str, list[Statement]] = defaultdict(list)
        for number, passage in enumerate(passages):
            for start, end in sentence_spans(passage):
                words = read_words(passage[start:end])
                keys = frozenset(word.key for word in words)
                self.statements.append(Statement(number, start, end, passage[start:end], words, keys))
                for key in keys:
                    self._holding[key].append(self.statements[-1])

    def holding(self, word: Word) -> Sequence[Statement]:
        return self._holding.get(word.key, ())

    def closest(self, words: Sequence[Word], limit: int) -> list[Statement]:
        """Rare words count for more, and of two equal matches the shorter sentence wins."""
        scores: dict[Statement, float] = defaultdict(float)
        for word in {word.key: word for word in words}.values():
            holding = self.holding(word)
            for statement in holding:
                rarity = math.log(1 + len(self.statements) / len(holding))
                scores[statement] += rarity if word.informs else rarity / 10
        return sorted(scores, key=lambda found: (-scores[found], len(found.words)))[:limit]
