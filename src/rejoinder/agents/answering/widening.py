"""Adds to a sentence that answers what a reader needs beside it, and no more."""

import re

from rejoinder.agents.answering.outline import Outline
from rejoinder.agents.answering.steps import procedure

_LOOKS_BACK = re.compile(
    r"(?:(?:However|Then|Also|But|Thus|Therefore|Instead|Later),? )?"
    r"(?:it|its|they|their|he|his|she|her|this|these|that|those|such|both|the (?:latter|former))\b"
    r"|(?:otherwise|if so|if not|as a result|in that case)\b",
    re.IGNORECASE,
)
_POINTS_BACK = re.compile(r"\b(?:these|this) (?!is|are|that|study|paper|article|manual|guide|section)[a-z]+")
_CARRIES_ON = re.compile(
    r"(?:however|but|except|unless|otherwise|then|these (?:are|include)|for (?:example|instance))\b",
    re.IGNORECASE,
)
_STATES = re.compile(r"(?:A|An) ")
_ASKS = re.compile(r"[?？؟][*_\"”]{0,2}$")
_ANNOUNCES = re.compile(r"[:：][*_]{0,2}$")
_ENDS = re.compile(r"[.!。！｡।۔።။…;][\W\d]{0,12}$")
_SHORT_BLOCK = 450
"""Characters. A paragraph this short is given whole where all of it replies."""
_TERSE = 25
_MOST_LABELS = 3
"""More questions or headings in a row are a table of contents."""
_LONGEST_TABLE = 12


def widened(outline: Outline, at: int, *, how_to: bool, heading_matches: bool) -> list[int]:
    """Positions to quote for the match at `at`, in order. Empty if it only names or asks something."""
    entries, section = outline.entries, outline.section(at)
    if how_to and (steps := procedure(outline, at, whole_section=heading_matches)):
        return _with_lead_in(outline, steps)
    if _is_label(outline, at):
        return _reply_from(outline, at + 1) if at + 1 in section else []
    if heading_matches and (how_to or _ASKS.search(entries[at].passage.context)):
        return _reply_from(outline, section.start)
    bare_item = len(entries[at].text) < _TERSE and outline.size(outline.block(at)) <= _SHORT_BLOCK
    if entries[at].unit.kind in ("list", "code") and (heading_matches or bare_item):
        return _with_lead_in(outline, procedure(outline, at) or outline.block(at))
    if entries[at].unit.kind == "code":
        return _with_lead_in(outline, range(at, at + 1))
    if entries[at].unit.kind == "row":
        return [at]
    span = _thought(outline, at)
    if how_to:
        rest = range(span.stop, _opening(outline, at).stop)
        statements = (index for index in rest if _STATES.match(entries[index].text))
        span = range(span.start, next(statements, max(span.stop, rest.stop)))
    return _with_what_it_announces(outline, span)


def _is_label(outline: Outline, at: int) -> bool:
    """A question, or a heading that the file did not mark as one."""
    entry = outline.entries[at]
    if entry.unit.kind not in ("paragraph", "list"):
        return False
    alone = entry.unit.kind == "paragraph" and len(outline.block(at)) == 1 and at + 1 in outline.section(at)
    is_short = len(entry.text.split()) <= 12 or entry.text.isupper() or entry.text.istitle()
    bare = is_short and not _ENDS.search(entry.text) and ":" not in entry.text
    return bool(_ASKS.search(entry.text)) or (alone and bare)


def _reply_from(outline: Outline, at: int) -> list[int]:
    section = outline.section(at)
    start = next(
        (index for index in range(at, section.stop)[:_MOST_LABELS] if not _is_label(outline, index)), None
    )
    if start is None:
        return []
    if outline.entries[start].unit.kind != "paragraph":
        return list(procedure(outline, start) or range(start, outline.block(start).stop))
    return _with_what_it_announces(outline, _opening(outline, start))


def _opening(outline: Outline, at: int) -> range:
    """From `at` to the end of its paragraph, or as far as stays short."""
    end, size = at + 1, len(outline.entries[at].text)
    for index in range(at + 1, outline.block(at).stop):
        size += len(outline.entries[index].text)
        if size > _SHORT_BLOCK or _is_label(outline, index):
            break
        end = index + 1
    return range(at, end)


def _thought(outline: Outline, at: int) -> range:
    """A sentence with the one that it refers back to, and with one that qualifies it."""
    entries, line = outline.entries, outline.line(at)
    start, end = at, at + 1
    if entries[at].unit.kind == "list" and outline.size(line) <= _SHORT_BLOCK:
        return line
    text = entries[at].text
    if at - 1 in line and (_LOOKS_BACK.match(text) or _POINTS_BACK.search(text) or len(text) < _TERSE):
        start -= 1
    if end in line and _CARRIES_ON.match(entries[end].text):
        end += 1
    # The parts of a sentence that was too long for one chunk.
    while start - 1 in line and not _is_whole(entries[start - 1].text):
        start -= 1
    while end in line and not _is_whole(entries[end - 1].text):
        end += 1
    return range(start, end)


def _is_whole(text: str) -> bool:
    return bool(_ASKS.search(text) or _ENDS.search(text)) and not text.endswith(";")


def _with_what_it_announces(outline: Outline, span: range) -> list[int]:
    after = span.stop
    if after not in outline.section(span.start) or not _ANNOUNCES.search(outline.entries[after - 1].text):
        return list(span)
    steps = procedure(outline, after) if outline.entries[after].step is not None else None
    announced = steps or outline.block(after)
    if outline.entries[after].unit.kind == "header" and len(announced) > _LONGEST_TABLE:
        return list(span)
    return list(range(span.start, announced.stop))


def _with_lead_in(outline: Outline, span: range) -> list[int]:
    before = span.start - 1
    leads_in = before in outline.section(span.start) and _ANNOUNCES.search(outline.entries[before].text)
    return [before, *span] if leads_in else list(span)
