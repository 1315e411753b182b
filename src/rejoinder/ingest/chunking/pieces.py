"""Cuts a block into the pieces that a chunk may not split."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import regex

from rejoinder.ingest.blocks import Block
from rejoinder.platform.search import UnitKind, sentence_spans

CountTokens = Callable[[str], int]
Span = tuple[int, int]

_LINE = regex.compile(r"[^\n]++")
_CUTS = (regex.compile(r"\n"), regex.compile(r"[;:；]\s|[,，、]\s?(?!\d)"), regex.compile(r"\s"))
_MOST_CHARACTERS_A_TOKEN = 8
"""A tokenizer makes one unknown token of an endless word, so length counts too."""


class Piece(NamedTuple):
    kind: UnitKind
    text: str
    gap: str
    tokens: int
    row: int = 0


def pieces_of(block: Block, count_tokens: CountTokens, room: int) -> Iterator[Piece]:
    """Sentences, rows or code. Only a row may take more than `room` tokens."""
    text = block.text

    def size(start: int, end: int) -> int:
        least = (end - start) // _MOST_CHARACTERS_A_TOKEN
        return least if least > room else max(least, count_tokens(text[start:end]), 1)

    if block.kind == "table":
        rows = iter((0, *block.row_numbers))
        for at, line in enumerate(_LINE.finditer(text)):
            yield Piece(
                "row" if at else "header", line[0], "\n" if at else "\n\n", size(*line.span()), next(rows, 0)
            )
        return
    previous = 0
    for span in [(0, len(text))] if block.kind == "code" else sentence_spans(text):
        for start, end, tokens in _fitted(text, span, size, room):
            yield Piece(block.kind, text[start:end], text[previous:start] if previous else "\n\n", tokens)
            previous = end


def _fitted(
    text: str, span: Span, size: Callable[[int, int], int], room: int
) -> Iterator[tuple[int, int, int]]:
    start, end = span
    if not text[start:end].strip():
        return
    if (tokens := size(start, end)) <= room or end - start == 1:
        yield start, end, tokens
        return
    quarter, middle = (end - start) // 4, (start + end) // 2
    cuts = (
        cut.search(text, middle, end - quarter) or cut.search(text, start + quarter, middle) for cut in _CUTS
    )
    at = next((found.end() for found in cuts if found and found.end() < end), middle)
    yield from _fitted(text, (start, start + len(text[start:at].rstrip())), size, room)
    yield from _fitted(text, (at, end), size, room)
