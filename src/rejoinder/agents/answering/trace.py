"""What the debugger shows of a search. It is stored with every turn, so it stays small."""

from typing import Any

from rejoinder.agents.answering.results import Evidence
from rejoinder.platform.search import Passage, probability

_CANDIDATES = 8
_BYTES_A_FIELD = 300


def trace_of(evidence: Evidence, threshold: float, *, reduced: bool) -> dict[str, Any]:
    return {
        "query": _clipped(evidence.query, 2 * _BYTES_A_FIELD),
        "threshold": threshold,
        "score": round(evidence.score, 4),
        "reduced": reduced,
        "candidates": [_candidate(passage) for passage in evidence.passages[:_CANDIDATES]],
    }


def _candidate(passage: Passage) -> dict[str, Any]:
    scores = {name: getattr(passage, name) for name in ("dense", "keyword", "fused", "rerank")}
    return {
        "chunk_id": passage.chunk_id,
        "document_id": passage.document_id,
        "source_file": _clipped(passage.source_file, _BYTES_A_FIELD // 2),
        "source_location": _clipped(passage.source().source_location, _BYTES_A_FIELD // 2),
        "text": _clipped(passage.text, _BYTES_A_FIELD),
        "score": round(probability(passage.merit), 3),
    } | {name: None if score is None else round(score, 3) for name, score in scores.items()}


def _clipped(text: str, size: int) -> str:
    encoded = text.encode(errors="replace")
    return encoded[:size].decode(errors="ignore") + "…" * (len(encoded) > size)
