"""How far one word can stand for another, by the embedding model."""

from collections import OrderedDict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rejoinder.platform.encoders import Encoders

_UNRELATED = ("table", "justice", "swim", "purple", "engine", "slowly", "cheese", "borrow")
_RELATED, _SAME = 0.2, 0.7
"""On a scale from the cosine of unrelated words to 1, which makes embedding models comparable."""
_REMEMBERED_WORDS = 10_000


class Likeness:
    def __init__(self, encoders: Encoders) -> None:
        self._encoders = encoders
        self._vectors: OrderedDict[str, NDArray[np.float32]] = OrderedDict()

    async def credits(self, words: Sequence[str], among: Sequence[str]) -> list[float]:
        """For each word, from 0 where nothing in `among` is related to it, to 1 for a synonym."""
        if not words or not among:
            return [0.0] * len(words)
        unrelated = await self._embed(_UNRELATED)
        floor = (unrelated @ unrelated.T)[np.triu_indices(len(_UNRELATED), 1)].mean()
        cosines = (await self._embed(words) @ (await self._embed(among)).T).max(axis=1)
        scaled = np.interp((cosines - floor) / (1 - floor), (_RELATED, _SAME), (0, 1))
        return [float(credit) for credit in scaled]

    async def _embed(self, words: Sequence[str]) -> NDArray[np.float32]:
        found = {word: self._vectors[word] for word in words if word in self._vectors}
        if new := [word for word in dict.fromkeys(words) if word not in found]:
            found.update(zip(new, await self._encoders.embed(new), strict=True))
        for word, vector in found.items():
            self._vectors[word] = vector
            self._vectors.move_to_end(word)
        while len(self._vectors) > _REMEMBERED_WORDS:
            self._vectors.popitem(last=False)
        return np.stack([found[word] for word in words])
