"""How far one word can stand for another, by the embedding model."""

from collections.abc import Sequence

import numpy as np

from rejoinder.platform.encoders import Closeness, Encoders

_UNRELATED = ("table", "justice", "swim", "purple", "engine", "slowly", "cheese", "borrow")
_RELATED, _SAME = 0.2, 0.7


class Likeness:
    def __init__(self, encoders: Encoders) -> None:
        self._closeness = Closeness(encoders, _UNRELATED)

    async def credits(self, words: Sequence[str], among: Sequence[str]) -> list[float]:
        """For each word, from 0 where nothing in `among` is related to it, to 1 for a synonym."""
        if not words or not among:
            return [0.0] * len(words)
        nearest = (await self._closeness.between(words, among)).max(axis=1)
        return [float(credit) for credit in np.interp(nearest, (_RELATED, _SAME), (0, 1))]
