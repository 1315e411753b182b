"""Numbers, names and other words with no paraphrase: each must be in the passages, and in its place."""

from collections.abc import Sequence

import regex

from rejoinder.agents.citations.grounds import Grounds, Statement
from rejoinder.agents.citations.lexicon import MONTHS
from rejoinder.agents.citations.words import Word, initials

_REACH = 5
"""The words on either side that make up a word's place."""
_LEAST_FIT = 1.0
_MARGIN = 0.75
_COMMON_ENDING = regex.compile(r"(?:[^aeiosu]e?s|ees|ing|ly|ed|tion|ment)$")
_JOINS = frozenset(("and", "or", "the", "of", "und", "oder"))
_OBJECT_OPENERS = frozenset(("the", "a", "an", "your", "on", "to", "that", "this", "it"))


def unknown_particular(words: Sequence[Word], grounds: Grounds) -> str | None:
    for at, word in enumerate(words):
        if grounds.has(word) or word.key in grounds.asked:
            continue
        # A first name before a known surname is left to the test of its place.
        completes = any(after.kind == "name" and grounds.has(after) for after in words[at + 1 : at + 2])
        if word.kind == "number" or (word.kind == "name" and not completes):
            return f"The {word.kind} '{word.text}' is not in the passages."
    return None


def displaced_particular(words: Sequence[Word], grounds: Grounds) -> str | None:
    """Where the sentence that matches best has another word of the same family, and that one fits better."""
    for at, word in enumerate(words):
        if not word.family:
            continue
        around = [*words[max(0, at - 2 * _REACH) : at], *words[at + 1 : at + 1 + 2 * _REACH]]
        # `a week` for `five days` has no number to give it away, and few neighbours in common.
        is_amount = at > 0 and words[at - 1].key in ("a", "an") and word.kind == "content"
        least = _LEAST_FIT / 2 if is_amount and not grounds.has(word) else _LEAST_FIT
        rivals = [
            (fit + _overlap(around, statement), other)
            for statement in _best_matches(around, grounds)
            for there, other in enumerate(statement.words)
            if _competes(words, at, statement, there) and (fit := _fit(words, at, statement, there)) >= least
        ]
        if not rivals:
            continue
        best, rival = max(rivals, key=lambda rival: rival[0])
        own = [
            _fit(words, at, home, place) + _overlap(around, home)
            for home in grounds.closest(around, 3, holding=word)
            for place, other in enumerate(home.words)
            if other.key == word.key
        ]
        if best > max(own, default=0) + _MARGIN:
            return f"The passage has '{rival.text}' where this has '{word.text}'."
    return None


def _best_matches(words: Sequence[Word], grounds: Grounds) -> list[Statement]:
    nearest = grounds.closest(words, 3)
    most = max((_overlap(words, statement) for statement in nearest), default=0)
    return [statement for statement in nearest if _overlap(words, statement) == most]


def _fit(words: Sequence[Word], at: int, statement: Statement, there: int) -> float:
    """How alike the two places are: the same words on the same side, the nearer the better."""
    total = 0.0
    for side in (-1, 1):
        theirs = {word.key: away for away, word in reversed(_beside(statement.words, there, side))}
        for away, word in _beside(words, at, side):
            if word.key in theirs:
                total += (0.5 if word.kind == "function" else 1) / max(away, theirs[word.key])
    return total


def _beside(words: Sequence[Word], at: int, side: int) -> list[tuple[int, Word]]:
    """Each with its distance. The other words of a long name take up no room."""
    beside, away = [], 1
    for word in words[at + 1 : at + 1 + _REACH] if side > 0 else words[max(0, at - _REACH) : at][::-1]:
        beside.append((away, word))
        away += not (away == 1 and word.kind == "name" and words[at].family == "name")
    return beside


def _overlap(words: Sequence[Word], statement: Statement) -> float:
    return len({word.key for word in words if word.informs} & statement.keys) / 4


def _competes(words: Sequence[Word], at: int, statement: Statement, there: int) -> bool:
    word, rival = words[at], statement.words[there]
    if rival.family != word.family and not rival.kind == word.kind == "name":
        return False
    if word.text.isupper() and word.key in initials(statement.words):
        return False
    if rival.key == word.key or _listed_together(statement.words, there, word):
        return False
    if word.family == "name" and not (may_be_name(words, at) and may_be_name(statement.words, there)):
        return False
    twins = [place for place, other in enumerate(words) if other.key == rival.key]
    # The sentence has the rival too, and where it belongs.
    fit = _fit(words, at, statement, there)
    return all(_fit(words, twin, statement, there) < fit - _MARGIN for twin in twins[:3])


def _listed_together(words: Sequence[Word], there: int, word: Word) -> bool:
    """`Norway and Switzerland` supports either, in any order, and `Ada Lovelace` supports `Lovelace`."""
    for side in (-1, 1):
        place = there + side
        while 0 <= place < len(words) and (words[place].family == word.family or _joins(words[place])):
            if words[place].key == word.key:
                return True
            place += side
    return False


def _joins(word: Word) -> bool:
    """A month joins the day and the year of a date."""
    return word.key in _JOINS or word.text in MONTHS


def may_be_name(words: Sequence[Word], at: int) -> bool:
    """A sentence's first word has its capital anyway: plurals, adverbs and commands are no names."""
    if words[at].kind == "name":
        return True
    following = words[at + 1] if at + 1 < len(words) else None
    if following and following.kind == "name":
        return True
    return not (_COMMON_ENDING.search(words[at].text) or (following and following.key in _OBJECT_OPENERS))
