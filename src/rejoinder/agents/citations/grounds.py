"""The passages, sentence by sentence, and which of those sentences some words draw on."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rejoinder.agents.citations.words import Word, initials, read_words
from rejoinder.platform.search import sentence_spans

_MOST_WORDS = 120
"""A longer sentence is matched in parts."""
_MOST_CANDIDATES = 200
_LEAD_CHARACTERS = 150


@dataclass(frozen=True, slots=True, eq=False)
class Statement:
    """One sentence of a passage."""

    passage: int
    start: int
    end: int
    words: tuple[Word, ...]
    keys: frozenset[str]
    asks: bool


class Grounds:
    """Texts past the first `passage_count` are tool results and the conversation."""

    def __init__(self, texts: Sequence[str], passage_count: int) -> None:
        self.texts = texts
        self.passage_count = passage_count
        self.asked: set[str] = set()
        """The words of the user's questions, which name a subject but prove nothing."""
        self._holding: dict[str, list[Statement]] = defaultdict(list)
        self._count = 0
        for number, text in enumerate(texts):
            for start, end in sentence_spans(text):
                self._add(number, start, end)

    def _add(self, number: int, start: int, end: int) -> None:
        sentence = self.texts[number][start:end]
        words, asks = read_words(sentence), sentence.endswith(("?", "？"))
        if asks and number >= self.passage_count:
            self.asked.update(word.key for word in words)
            return
        for at in range(0, len(words), _MOST_WORDS):
            part = words[at : at + _MOST_WORDS]
            keys = frozenset((*(word.key for word in part), *initials(part)))
            statement = Statement(number, start, end, part, keys, asks)
            self._count += 1
            for key in statement.keys:
                self._holding[key].append(statement)

    def has(self, word: Word) -> bool:
        return word.key in self._holding

    def is_heading(self, statement: Statement) -> bool:
        """Or any other line with no full stop, whose subject holds for what follows."""
        return self.texts[statement.passage][statement.end - 1] not in ".!?"

    def closest(self, words: Iterable[Word], limit: int, *, holding: Word | None = None) -> list[Statement]:
        """Rare words count for more, and of two equal matches the shorter sentence wins."""
        weights = {
            word.key: math.log(1 + self._count / len(self._holding[word.key])) * (1 if word.informs else 0.2)
            for word in words
            if self.has(word) and word.kind != "negation"
        }
        candidates: dict[Statement, None] = {}
        for key in [holding.key] if holding else sorted(weights, key=weights.__getitem__, reverse=True):
            candidates |= dict.fromkeys(self._holding.get(key, [])[: _MOST_CANDIDATES - len(candidates)])

        def distance(statement: Statement) -> tuple[float, int]:
            return -math.fsum(map(weights.__getitem__, statement.keys & weights.keys())), len(statement.words)

        return sorted(candidates, key=distance)[:limit]

    def excerpt(self, statements: Sequence[Statement]) -> str:
        """The sentences in their order, each with a little of what precedes it, for `it` and `they`."""
        pieces, passage, reached = [], -1, 0
        for statement in sorted(set(statements), key=lambda found: (found.passage, found.start)):
            reached = reached if statement.passage == passage else 0
            start = max(reached, statement.start - _LEAD_CHARACTERS)
            pieces.append(self.texts[statement.passage][start : statement.end].strip())
            passage, reached = statement.passage, statement.end
        return " ".join(pieces)

    def cover(self, words: Sequence[Word]) -> list[Statement]:
        """The few sentences that between them hold the words, the closest first."""
        chosen = self.closest(words, 1)
        left = [word for word in words if word.informs]
        while chosen and (left := [word for word in left if word.key not in chosen[-1].keys]):
            options = self.closest(left, 5)
            used = {statement.passage for statement in chosen}
            gains = {
                option: sum(1 if word.kind == "content" else 2 for word in left if word.key in option.keys)
                for option in options
            }
            best = max(options, key=lambda option: (gains[option], option.passage in used), default=None)
            # One ordinary word is more likely chance than a source.
            if best is None or gains[best] < 2:
                break
            chosen.append(best)
        return chosen
