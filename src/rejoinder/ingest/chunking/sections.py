"""Groups a document's blocks by heading and place."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import PurePosixPath

from rejoinder.ingest.blocks import Block, Extracted

_LONGEST_HEADING = 200


@dataclass(frozen=True, slots=True)
class Section:
    """Blocks that share their headings and their page, slide or sheet."""

    number: int
    titles: list[str]
    """The document's title, then the headings from the outermost in."""
    location: str
    blocks: list[Block]


def sections_of(extracted: Extracted, name: str) -> Iterator[Section]:
    title = _title(extracted, name)
    for number, (path, body) in enumerate(_under_headings(extracted.blocks)):
        headings = [" ".join(heading.text[:_LONGEST_HEADING].split()) for heading in path]
        titles = list(dict.fromkeys(filter(None, (title, *headings))))
        for place, blocks in groupby(body, lambda block: block.place):
            location = ", ".join(filter(None, (" > ".join(headings), place)))
            yield Section(number, titles, location, list(blocks))


def _under_headings(blocks: list[Block]) -> Iterator[tuple[list[Block], list[Block]]]:
    path: list[Block] = []
    body: list[Block] = []
    for block in blocks:
        if block.kind != "heading":
            body.append(block)
            continue
        # A heading with nothing under it is its own body, or no search could find it.
        if body or (path and path[-1].level >= block.level):
            yield path, body or path[-1:]
        path, body = [*(outer for outer in path if outer.level < block.level), block], []
        if len(block.text) > _LONGEST_HEADING:
            body.append(Block("paragraph", block.text, place=block.place))
    if body or path:
        yield path, body or path[-1:]


def _title(extracted: Extracted, name: str) -> str:
    if extracted.title:
        return " ".join(extracted.title[:_LONGEST_HEADING].split())
    if extracted.blocks and extracted.blocks[0].kind == "heading":
        return ""
    words = re.split(r"[\s_-]+", PurePosixPath(name).stem)
    return " ".join(word for word in words if not re.fullmatch(r"[0-9a-f]{8,}", word))
