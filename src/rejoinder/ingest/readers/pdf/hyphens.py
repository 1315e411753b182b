"""Joins the lines of a paragraph, and the words that were broken between them."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

_WORD = re.compile(r"\w+(?:-\w+)*")
_HEAD = re.compile(r"([\w-]{0,40}[^\W\d])[-‐]$")
_BROKEN = re.compile(r"[-‐\xad]\n\w+")
_UNSPACED = re.compile("[\u0e00-\u0eff\u3000-\u30ff\u3400-\u9fff\uff00-\uffef]")


class Joiner:
    """Asks the document's own words whether a hyphen at the end of a line belongs to the word."""

    def __init__(self, lines: Iterable[str]) -> None:
        text = _BROKEN.sub("_", "\n".join(lines).lower())
        self._words = set(_WORD.findall(text))

    def join(self, lines: Sequence[str]) -> str:
        pieces = [self._ending(line, following) for line, following in pairwise(lines)]
        return "".join([*pieces, *lines[-1:]]).replace("\xad", "")

    def _ending(self, line: str, following: str) -> str:
        if line.endswith("\xad") or (_UNSPACED.match(line[-1:]) and _UNSPACED.match(following)):
            return line
        head, tail = _HEAD.search(line[-42:]), _WORD.match(following)
        if head and tail:
            return line if self._is_compound(head[1], tail[0]) else line[:-1]
        is_unbroken = line.endswith(("-", "/", "–", "—")) and line[-2:-1].strip()
        return line if is_unbroken else f"{line} "

    def _is_compound(self, head: str, tail: str) -> bool:
        first, second = head.lower(), tail.lower()
        if first + second in self._words:
            return False
        if (
            f"{first}-{second}" in self._words
            or "-" in head
            or not (tail[0].islower() or (head + tail).isupper())
        ):
            return True
        return min(len(first), len(second)) > 3 and first in self._words and second in self._words
