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
_NUMBERED = re.compile(r"(?P<label>[^\W\d_]{2,20}+ )?(?P<number>\d++)")
_NUMBER_AFTER_A_WORD = re.compile(r"(?<=[a-z] )\d++")
_NUMBER = re.compile(r"\d++")
_TWO_WORDS = re.compile(r"(?=\b(?:is|are|does|do|the|an?|my|for) ([a-z]++) ([a-z]++))")


def fragment_of(message: str) -> str:
    """The part that is new, if the message is no whole question."""
    ellipsis = _ELLIPSIS.fullmatch(essence(message).rstrip("?. "))
    return ellipsis[1].strip() if ellipsis else meant_instead(message)


def asked_again(fragment: str, earlier: Sequence[Exchange], keywords: Keywords) -> str:
    """The last question with the fragment in it. Empty if that question had no place for it."""
    before = _last_asked(earlier, keywords)
    subjects = frozenset().union(*(keywords.terms(exchange.topic) for exchange in earlier))
    return (
        _with_number(before, fragment)
        or _with_circumstance(before, fragment)
        or _with_modifier(before, fragment, subjects, keywords)
        or _with_subject(before, fragment, subjects, keywords)
    )


def _last_asked(earlier: Sequence[Exchange], keywords: Keywords) -> str:
    """The last whole question, unless a "what about the warranty?" has since changed what is asked."""
    for exchange in reversed(earlier):
        if not (fragment := fragment_of(exchange.question)):
            return essence(exchange.question).rstrip("?. ")
        is_new_aspect = exchange.topic and keywords.terms(fragment).isdisjoint(keywords.terms(exchange.topic))
        if is_new_aspect and fragment.startswith("the "):
            return f"{exchange.topic} {fragment.removeprefix('the ')}"
    return ""


def _with_number(before: str, fragment: str) -> str:
    """In "error 41 on the K2", a new number is another error, not another model."""
    if not (given := _NUMBERED.fullmatch(fragment)):
        return ""
    if given["label"]:
        old = re.search(rf"(?<=\b{given['label']})\d++", before, re.IGNORECASE)
    else:
        old = _NUMBER_AFTER_A_WORD.search(before) or _NUMBER.search(before)
    return before[: old.start()] + given["number"] + before[old.end() :] if old else ""


def _with_circumstance(before: str, fragment: str) -> str:
    """A "for contractors" takes the place of a "for staff", or is added to a question that names nothing."""
    if not (preposition := _PREPOSITION.match(fragment)):
        return ""
    if same := re.search(rf"\b{preposition[0]}(?: \S++){{1,3}}$", before, re.IGNORECASE):
        return before[: same.start()] + fragment
    return f"{before} {fragment}" if before[1:].islower() else ""


def _with_modifier(before: str, fragment: str, subjects: frozenset[int], keywords: Keywords) -> str:
    """After "standard delivery", a lone "express" is another kind of delivery."""
    if not (fragment.isalpha() and fragment.islower()):
        return ""
    for pair in _TWO_WORDS.finditer(before):
        if keywords.terms(pair[1]) and keywords.terms(pair[2]) & subjects:
            return before[: pair.start(1)] + fragment + before[pair.end(1) :]
    return ""


def _with_subject(before: str, fragment: str, subjects: frozenset[int], keywords: Keywords) -> str:
    rest = WORD.sub(
        lambda word: "\0" if keywords.terms(word[0]) & subjects else word[0], PRONOUN.sub("\0", before)
    )
    is_subject = not fragment.islower() or keywords.terms(fragment) & subjects
    if not keywords.asked(rest) and not (is_subject and "\0" in rest):
        return ""
    head, *tail = _SLOT.split(rest)
    return " ".join(f"{head} {fragment} {' '.join(tail)}".split())
