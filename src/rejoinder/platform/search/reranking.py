"""The second stage of a search: the cross-encoder reads the best candidates."""

import math
from collections.abc import Sequence
from dataclasses import replace

from rejoinder.platform.encoders import Encoders
from rejoinder.platform.search.passages import Passage, searched_text

_FUSED_WEIGHT = 5.0
"""Logits that one point of the fused score is worth."""
_USUAL_FUSED = 1.0


async def reranked(encoders: Encoders, query: str, passages: Sequence[Passage], count: int) -> list[Passage]:
    """The first `count` passages in the order of their new scores, then the others as they were."""
    unread = [passage for passage in passages[:count] if passage.rerank is None]
    logits = iter(await encoders.judge(query, [_reading(passage) for passage in unread]))
    read = []
    for passage in passages[:count]:
        logit = next(logits) if passage.rerank is None else passage.rerank
        read.append(replace(passage, rerank=logit, merit=logit + _prior(passage)))
    read.sort(key=lambda passage: -passage.merit)
    ceiling = read[-1].merit if read else math.inf
    return read + [replace(passage, merit=min(ceiling, _prior(passage))) for passage in passages[count:]]


def _prior(passage: Passage) -> float:
    return _FUSED_WEIGHT * (passage.fused - _USUAL_FUSED)


def _reading(passage: Passage) -> str:
    """The model was trained on prose, so it is shown a table's likeliest row, with the columns named."""
    if not (passage.is_table and passage.overlaps):
        return passage.searched
    _, row = max(zip(passage.overlaps[1:], passage.units[1:], strict=True), key=lambda pair: pair[0])
    return searched_text(passage.context, passage.statement(row))
