"""Packs a document's pieces into chunks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rejoinder.ingest.blocks import Extracted
from rejoinder.ingest.chunking.pieces import CountTokens, Piece, pieces_of
from rejoinder.ingest.chunking.sections import sections_of
from rejoinder.platform.search import Unit

TARGET_TOKENS = 150
"""Longer chunks blur a vector and slow the cross-encoder; shorter ones lose what a sentence refers to."""
_RESERVED_TOKENS = 8
"""For the tokens and the prompt that a model adds."""


@dataclass(frozen=True, slots=True)
class Draft:
    section: int
    context: str
    location: str
    text: str
    units: list[Unit]


def drafts_of(extracted: Extracted, name: str, count_tokens: CountTokens, window: int) -> Iterator[Draft]:
    for section in sections_of(extracted, name):
        context = _context(section.titles, count_tokens, window // 4)
        room = window - count_tokens(context) - _RESERVED_TOKENS
        target = min(TARGET_TOKENS, room)
        blocks = [list(pieces_of(block, count_tokens, room)) for block in section.blocks]
        for pieces in _packed([block for block in blocks if block], target, room):
            yield Draft(section.number, context, section.location, *_joined(pieces))


def _context(titles: Sequence[str], count_tokens: CountTokens, room: int) -> str:
    """The title and headings. Where they are too long, the outer headings go first."""
    kept = [title[: 8 * room] for title in titles]
    while len(kept) > 2 and count_tokens(" > ".join(kept)) > room:
        del kept[1]
    while count_tokens(" > ".join(kept)) > room:
        longest = max(kept, key=len)
        kept[kept.index(longest)] = longest[: len(longest) * 3 // 4]
    return " > ".join(kept)


def _packed(blocks: list[list[Piece]], target: int, room: int) -> Iterator[list[Piece]]:
    """Short blocks share a chunk, a long one is cut into even parts, and a table stands alone."""
    held: list[Piece] = []
    for block in blocks:
        is_table = block[0].kind == "header"
        # A few words before a long block are its lead-in or its unmarked heading.
        leads_in = _tokens(held) < target // 4 and not is_table
        if held and not leads_in and (is_table or _tokens(held) + _tokens(block) > target):
            yield held
            held = []
        if is_table:
            yield from _table_parts(block, target)
        else:
            *whole, held = _even_parts(held + block, target, room)
            yield from whole
    if held:
        yield held


def _even_parts(pieces: list[Piece], target: int, room: int) -> list[list[Piece]]:
    total = _tokens(pieces)
    share = total / -(-total // min(room, target * 6 // 5))
    parts: list[list[Piece]] = [[]]
    size = 0
    for piece in pieces:
        if size and (size + piece.tokens > room or size + piece.tokens / 2 > share):
            parts.append([])
            size = 0
        parts[-1].append(piece)
        size += piece.tokens
    # A few left-over words mean nothing alone.
    if len(parts) > 1 and size < target // 6 and _tokens(parts[-2]) + size <= room:
        parts[-2:] = [parts[-2] + parts[-1]]
    return parts


def _table_parts(table: list[Piece], target: int) -> Iterator[list[Piece]]:
    header, *rows = table
    part, size = [header], header.tokens
    for row in rows:
        if len(part) > 1 and size + row.tokens > target:
            yield part
            part, size = [header], header.tokens
        part.append(row)
        size += row.tokens
    yield part


def _tokens(pieces: list[Piece]) -> int:
    return sum(piece.tokens for piece in pieces)


def _joined(pieces: list[Piece]) -> tuple[str, list[Unit]]:
    text, units = "", []
    for piece in pieces:
        text += piece.gap if text else ""
        units.append(Unit(piece.kind, len(text), len(text) + len(piece.text), piece.gap, piece.row))
        text += piece.text
    return text, units
