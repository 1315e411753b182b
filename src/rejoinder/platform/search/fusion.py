"""Distribution-based score fusion. Done here and not in Qdrant, because the trace shows each part."""

from collections.abc import Sequence

import numpy as np

from rejoinder.platform.index import Hits


def fuse(rankings: Sequence[tuple[Hits, float]]) -> Hits:
    """The weighted mean of the rankings' scores, each scaled by its own spread. Best first, from 0 to 1."""
    fused: Hits = {}
    total = sum(weight for _, weight in rankings)
    for hits, weight in rankings:
        if not hits:
            continue
        scores = np.array(list(hits.values()))
        scaled = 0.5 + (scores - scores.mean()) / (6 * scores.std() + 1e-9)
        for chunk_id, score in zip(hits, scaled.clip(0).tolist(), strict=True):
            fused[chunk_id] = fused.get(chunk_id, 0) + weight * score / total
    return dict(sorted(fused.items(), key=lambda hit: (-hit[1], hit[0])))
