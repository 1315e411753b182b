"""Lines of text: list markers, and which breaks a margin forced and which the writer meant."""

import re
from collections.abc import Sequence
from itertools import pairwise

BULLETS = "•◦▪▫■□●○‣⁃∙·►▸➢➤✓✔"
LIST_MARKER = re.compile(
    rf"(?:(?P<bullet>[-*+–](?=\s)|[{BULLETS}])|(?:\d{{1,3}}[.)]|\((?:\d{{1,3}}|[ivx]{{2,4}})\)|\(?[a-z]\)|[a-z]\.)(?=\s))\s*(?=\S)"
)
LABEL = re.compile(r"[^\W\d][\w /'’&()-]{0,30}:\s")
FENCE = r"(?:`{3,}|~{3,})(?: ?[A-Za-z]+)?"
"""Markdown's line around a block of code, which comes along when data is copied from a chat or a README."""
_SENTENCE_ENDS = tuple(".!?:。！？：")
_CLOSERS = "\"'”’»)]*_"
_MARGINS = range(45, 133)
_SUPERSCRIPTS = str.maketrans("0123456789+-−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻")


def ends_sentence(line: str) -> bool:
    return line.rstrip(_CLOSERS).endswith(_SENTENCE_ENDS)


def list_item(line: str) -> str:
    """A line that starts with a marker, with any bullet spelled `- `."""
    marker = LIST_MARKER.match(line)
    return f"- {line[marker.end() :]}" if marker and marker["bullet"] else line


def is_wrapped(line: str, following: str, margin: int) -> bool:
    """Whether `following` carries on from `line`, in text whose longest line has `margin` characters."""
    if LABEL.match(following) and (LABEL.match(line) or ends_sentence(line)):
        return False
    if following[0].islower() and not ends_sentence(line) and (" " in line or " " in following):
        return len(line) > min(margin / 2, 30)
    if ends_sentence(line) and ends_sentence(following):
        return False
    next_word = following.split(maxsplit=1)[0]
    return margin in _MARGINS and len(line) + 1 + len(next_word) > margin * 0.92


def unwrap(lines: Sequence[str]) -> str:
    """One paragraph's lines with hard wraps undone. Addresses and `Label: value` lines stay apart."""
    lines = [stripped for line in lines if (stripped := line.strip())]
    margin = max(map(len, lines), default=0)
    pieces = lines[:1]
    for line, following in pairwise(lines):
        pieces += [" " if is_wrapped(line, following, margin) else "\n", following]
    return "".join(pieces)


def raised(text: str) -> str:
    """Superscript digits as such, so that 10⁶ does not read as 106, nor $5 and its footnote as $51."""
    return text.translate(_SUPERSCRIPTS) if text.strip().lstrip("+-−").isdecimal() else text


def struck(text: str) -> str:
    """Crossed-out text as Markdown writes it, so that an old price does not pass for the present one."""
    return f"~~{text}~~" if text.strip() else text
