"""Finds a blocked topic by meaning, with the embedding model."""

import asyncio
from math import ceil

import numpy as np
from numpy.typing import NDArray

from rejoinder.platform.encoders import Encoders
from rejoinder.platform.search import split_sentences

_PIECE_WORDS = 40
_MOST_PIECES = 64


class Topics:
    def __init__(self, encoders: Encoders) -> None:
        self._encoders = encoders
        self._vectors: dict[tuple[str, ...], NDArray[np.float32]] = {}

    async def closest(self, text: str, topics: tuple[str, ...]) -> tuple[str, float]:
        """The topic nearest to any part of the text, so that other talk around it does not hide it."""
        if topics not in self._vectors:
            self._vectors[topics] = await self._encoders.embed(topics)
        pieces = await self._encoders.embed(await asyncio.to_thread(_pieces, text))
        cosines = (pieces @ self._vectors[topics].T).max(axis=0)
        return topics[int(cosines.argmax())], float(cosines.max())


def _pieces(text: str) -> list[str]:
    sentences = [sentence.split() for sentence in split_sentences(text)]
    pieces = [
        " ".join(words[at : at + _PIECE_WORDS])
        for words in sentences
        for at in range(0, len(words), _PIECE_WORDS)
    ] or [text]
    together = ceil(len(pieces) / _MOST_PIECES)
    return [" ".join(pieces[at : at + together]) for at in range(0, len(pieces), together)]
