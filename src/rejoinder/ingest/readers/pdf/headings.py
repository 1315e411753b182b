"""Headings, from the file's outline and from type that stands out."""

import re
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

from rejoinder.ingest.readers.lines import LIST_MARKER, ends_sentence
from rejoinder.ingest.readers.pdf.geometry import Table
from rejoinder.ingest.readers.pdf.paragraphs import Paragraph

_NOT_LETTERS = re.compile(r"[\W\d_]+")
_SECTION_NUMBER = re.compile(r"(?:\d{1,2}|[A-Z])((?:\.\d{1,2})*)\.? ")
_WORD = re.compile(r"[^\W\d]{2}")
_MAX_CHARACTERS = 150
_MAX_LEVEL = 6


class Bookmark(NamedTuple):
    title: str
    level: int
    top: float


def mark_bookmarks(items: list[Paragraph | Table], bookmarks: list[Bookmark], page: int) -> None:
    """Make a heading of each bookmark of one page: of its own text there, or else of its title."""
    for bookmark in bookmarks:
        short = [
            it
            for it in items
            if isinstance(it, Paragraph) and not it.level and len(it.text) < 2 * _MAX_CHARACTERS
        ]
        named = [paragraph for paragraph in short if _is_titled(paragraph, bookmark.title)]
        if named:
            min(named, key=lambda it: (-round(it.size), abs(it.top - bookmark.top))).level = bookmark.level
        else:
            below = (
                index
                for index, item in enumerate(items)
                if item.top >= bookmark.top - 5 and not (isinstance(item, Paragraph) and item.level)
            )
            heading = Paragraph(page, bookmark.top, 0, False, [bookmark.title], bookmark.level)
            items.insert(next(below, len(items)), heading)


def _is_titled(paragraph: Paragraph, title: str) -> bool:
    printed, wanted = (_NOT_LETTERS.sub("", text).lower() for text in (paragraph.text, title))
    matcher = SequenceMatcher(None, printed, wanted)
    return printed == wanted or (matcher.real_quick_ratio() > 0.8 and matcher.ratio() > 0.8)


def mark_prominent(items: list[Paragraph | Table], body_size: float) -> None:
    """Short paragraphs in larger or bold type. Their depth follows their size, below any bookmarks."""
    marked = [item for item in items if isinstance(item, Paragraph) and item.level]
    found = [
        item
        for item, following in pairwise(items)
        if isinstance(item, Paragraph) and not item.level and _stands_out(item, following, body_size)
    ]
    known = {
        round(heading.size): heading.level for heading in reversed(marked) if heading.size > body_size * 1.05
    }
    sizes = sorted({round(heading.size) for heading in found} - set(known), reverse=True)
    deepest = max((heading.level for heading in marked), default=0)
    for heading in found:
        size = round(heading.size)
        if size in known:
            heading.level = known[size]
        elif known and size > max(known):
            heading.level = 1
        else:
            number = _SECTION_NUMBER.match(heading.text)
            depth = max(sizes.index(size), number[1].count(".") if number else 0)
            heading.level = min(deepest + depth + 1, _MAX_LEVEL)


def _stands_out(paragraph: Paragraph, following: Paragraph | Table, body_size: float) -> bool:
    text = paragraph.text
    if (
        len(text) > _MAX_CHARACTERS
        or not _WORD.search(text)
        or text[0].islower()
        or text.endswith((".", ","))
    ):
        return False
    if paragraph.size > body_size * 1.15:
        return True
    leads_on = isinstance(following, Table) or not following.bold or _SECTION_NUMBER.match(following.text)
    is_bullet = (marker := LIST_MARKER.match(text)) and marker["bullet"]
    is_statement = ends_sentence(text) and not text.endswith("?")
    return bool(
        paragraph.bold
        and paragraph.size > body_size * 0.95
        and leads_on
        and not is_bullet
        and not is_statement
    )
