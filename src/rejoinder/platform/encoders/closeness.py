"""How near short texts are in meaning, on a scale that does not depend on the embedding model."""

import asyncio
from collections import OrderedDict
from collections.abc import Sequence

import numpy as np

from rejoinder.platform.encoders.encoders import Encoders
from rejoinder.platform.encoders.runtimes import Floats

_KEPT_VECTORS = 10_000


class Closeness:
    """0 is what the `unrelated` texts score among themselves, and 1 is the same text."""

    def __init__(self, encoders: Encoders, unrelated: Sequence[str], *, asking: bool = False) -> None:
        """With `asking`, the first texts of each comparison are embedded as questions."""
        self._encoders = encoders
        self._unrelated = unrelated
        self._asking = asking
        self._chance: float | None = None
        self._vectors: OrderedDict[tuple[str, bool], Floats] = OrderedDict()

    async def between(self, these: Sequence[str], those: Sequence[str]) -> Floats:
        """A row for each of `these`, and a column for each of `those`. Neither may be empty."""
        if self._chance is None:
            cosines = await self._cosines(self._unrelated, self._unrelated)
            self._chance = float(cosines[np.triu_indices(len(cosines), 1)].mean())
        chance = np.float32(self._chance)
        return (await self._cosines(these, those) - chance) / (1 - chance)

    async def _cosines(self, these: Sequence[str], those: Sequence[str]) -> Floats:
        rows, columns = await asyncio.gather(self._embed(these, self._asking), self._embed(those, False))
        return rows @ columns.T

    async def _embed(self, texts: Sequence[str], queries: bool) -> Floats:
        found = {text: self._vectors[text, queries] for text in texts if (text, queries) in self._vectors}
        if new := [text for text in dict.fromkeys(texts) if text not in found]:
            # A view would keep its whole batch in memory.
            found.update(
                zip(new, map(np.copy, await self._encoders.embed(new, queries=queries)), strict=True)
            )
        for text, vector in found.items():
            self._vectors[text, queries] = vector
            self._vectors.move_to_end((text, queries))
        while len(self._vectors) > _KEPT_VECTORS:
            self._vectors.popitem(last=False)
        return np.stack([found[text] for text in texts])
