"""What the search found, and what the reply took from it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rejoinder.client import Client
from rejoinder.schemas.sources import Source
from rejoinder.schemas.turns import Turn
from rejoinder.ui.debugger.parts import Content, badge, excerpt, facts, meter, passage, section, table, tag

_BETWEEN_PIECES = re.compile(r"\n|(?<=[.!?…。]) ")
_LEGEND = "The line marks the refusal threshold, {:.2f}. The decision also weighs single sentences."
_SCORES = "Dense", "Keyword", "Rerank"


def cited(client: Client, sources: Sequence[Source]) -> Content:
    if not sources:
        return None
    chunks = client.insights.chunks(ids=[source.chunk_id for source in sources[:100]])
    texts = {chunk.id: chunk.text for chunk in chunks}
    passages = []
    for number, source in enumerate(sources, 1):
        text = texts.get(source.chunk_id)
        gone = None if text else badge("Changed or deleted since", "warn")
        heading = facts(tag("strong", f"[{number}] ", source.source_file), source.source_location, gone)
        passages.append(passage(heading, highlighted(text or source.content, source.content)))
    return section("Cited", passages)


def highlighted(text: str, quote: str) -> Iterator[Content]:
    """A quote may skip some of its passage, as a row after its table's header does, or run past its end."""
    pieces = [quote] if quote in text else [piece.strip() for piece in _BETWEEN_PIECES.split(quote)]
    position = 0
    for piece in pieces:
        if piece and (start := text.find(piece, position)) >= 0:
            yield text[position:start], tag("mark", piece)
            position = start + len(piece)
    yield text[position:]


def candidates(turn: Turn, retrieval: Mapping[str, Any] | None) -> Content:
    if not retrieval:
        return None
    threshold, query = retrieval.get("threshold"), retrieval.get("query")
    quoted = {source.chunk_id for source in turn.reply.sources}
    rows = [
        [
            _described(candidate, is_cited=candidate.get("chunk_id") in quoted),
            *(_figure(candidate.get(name.lower())) for name in _SCORES),
            _against(threshold, candidate),
        ]
        for candidate in retrieval.get("candidates", [])
    ]
    about = facts(
        f"Searched for “{query}”" if query and query != turn.message else None,
        _LEGEND.format(threshold) if rows and threshold is not None else None,
        badge("Fewer were read, under load", "warn") if retrieval.get("reduced") else None,
    )
    found = table(["Passage", *_SCORES, "Score"], rows, figures=[*_SCORES, "Score"])
    return section(
        "Candidate passages", about, found if rows else tag("p.faint", "There was nothing to search.")
    )


def _described(candidate: Mapping[str, Any], *, is_cited: bool) -> Content:
    name = tag("strong", candidate.get("source_file"))
    heading = facts(name, badge("Cited", "good") if is_cited else None, candidate.get("source_location"))
    return heading, excerpt(candidate.get("text"))


def _figure(value: float | None) -> Content:
    return tag("span.faint", "–") if value is None else f"{value:.2f}"


def _against(threshold: float | None, candidate: Mapping[str, Any]) -> Content:
    score = candidate.get("score")
    if score is None:
        return _figure(None)
    return tag(
        "span.scored",
        meter(score, "good" if score >= (threshold or 0) else "plain", mark=threshold),
        _figure(score),
    )
