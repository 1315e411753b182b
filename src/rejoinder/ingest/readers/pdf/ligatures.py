"""Spells out the ligatures that a font draws but does not identify, as in `o\ufffdce`."""

import re
from collections.abc import Sequence

from rejoinder.ingest.readers.pdf.geometry import Page

_LOST = "\ufffd"
_WORD = re.compile(r"(?:[^\W\d_]|\ufffd)+")
_LIGATURES = ("ff", "fi", "fl", "ffi", "ffl", "ft", "ti", "tt", "tti")
# A font that loses a ligature loses it everywhere, so the document seldom shows the word whole.
_STEMS = re.compile(
    "affi(?:dav|li|ni|rm|x)|diffic|effic|offic|suffi[cx]|traffic|offline|shuffl"
    "|affect|affor|differ|effect|effort|offer|staff|suffer|tariff"
    "|benefi|certifi|classifi|confi[dgr]|defin|fiel|figur|financ|first|identifi|modifi|notifi|profi|qualifi"
    "|specifi|signific|verifi|conflic|flexib|influen|reflec|workflow"
)


def restore_ligatures(pages: Sequence[Page]) -> None:
    """Only where one ligature, and no other, makes a word of the document or a common English one."""
    spans = [span for page in pages for span in page.spans]
    rows = [row for page in pages for table in page.tables for row in table.rows]
    text = "\n".join([*(span.text for span in spans), *(cell for row in rows for cell in row)])
    if _LOST not in text:
        return
    known = set(_WORD.findall(text.lower()))

    def restored(match: re.Match[str]) -> str:
        head, lost, tail = match[0].partition(_LOST)
        if not lost or len(head + tail) < 3:
            return match[0]
        fitting = [it for it in _LIGATURES if _fits(head.lower(), it, tail.lower(), known)]
        return head + fitting[0] + tail if len(fitting) == 1 else match[0]

    for span in spans:
        span.text = _WORD.sub(restored, span.text) if _LOST in span.text else span.text
    for row in rows:
        row[:] = [_WORD.sub(restored, cell) for cell in row]


def _fits(head: str, ligature: str, tail: str, known: set[str]) -> bool:
    word = head + ligature + tail
    stems = _STEMS.finditer(word)
    return word in known or any(it.start() <= len(head) <= it.end() - len(ligature) for it in stems)
