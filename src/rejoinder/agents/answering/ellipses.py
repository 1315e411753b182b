"""Completes "What about the Borealis?" and "I meant in Paris" from the question before."""

import re
from collections.abc import Sequence

from rejoinder.agents.answering.phrasing import PRONOUN, WORD, essence, meant_instead
from rejoinder.agents.answering.results import Exchange
from rejoinder.platform.index import Keywords

_ELLIPSIS = re.compile(
    r"(?:(?:and )?(?:what|how) about|and(?! (?:wh|how|is|are|do|can)))\b([^?!]{2,80})", re.IGNORECASE
)
_SLOT = re.compile(r"(?:\bthe )?\0(?:[ \0]*\0)?")
_PREPOSITION = re.compile(r"(?:for|in|on|at|to|from|with|during|after|before)\b", re.IGNORECASE)
_LAST_NUMBER = re.compile(r"\d++(?=\D*+$)")


def fragment_of(message: str) -> str:
    """The part that is new, if the message is no whole question."""
    ellipsis = _ELLIPSIS.fullmatch(essence(message).rstrip("?. "))
    return ellipsis[1].strip() if ellipsis else meant_instead(message)


def asked_again(fragment: str, earlier: Sequence[Exchange], keywords: Keywords) -> str:
    """The last whole question with the fragment in it. Empty if that question had no place for it."""
    whole = (exchange.question for exchange in reversed(earlier) if not fragment_of(exchange.question))
    before = essence(next(whole, "")).rstrip("?. ")
    if fragment.isdecimal() and _LAST_NUMBER.search(before):
        return _LAST_NUMBER.sub(fragment, before)
    subjects = frozenset().union(*(keywords.terms(exchange.topic) for exchange in earlier))
    if preposition := _PREPOSITION.match(fragment):
        same = re.search(rf"\b{preposition[0]}(?: \S++){{1,3}}$", before, re.IGNORECASE)
        if same or before[1:].islower():
            return f"{before[: same.start()] if same else before + ' '}{fragment}"
    rest = WORD.sub(
        lambda word: "\0" if keywords.terms(word[0]) & subjects else word[0], PRONOUN.sub("\0", before)
    )
    is_subject = not fragment.islower() or keywords.terms(fragment) & subjects
    if not keywords.asked(rest) and not (is_subject and "\0" in rest):
        return ""
    head, *tail = _SLOT.split(rest)
    return " ".join(f"{head} {fragment} {' '.join(tail)}".split())
