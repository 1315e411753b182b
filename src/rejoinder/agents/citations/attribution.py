"""Finds a reworded fact that has been given to another name than its source gives it to."""

from collections.abc import Mapping, Sequence

from rejoinder.agents.citations.grounds import Grounds, Statement
from rejoinder.agents.citations.lexicon import PRONOUNS
from rejoinder.agents.citations.particulars import may_be_name
from rejoinder.agents.citations.words import Word, informing_keys

_LEAST_SHARED = 0.6
_LEAST_FOR_A_SYNONYM = 0.45


def misattribution(words: Sequence[Word], grounds: Grounds, found: Mapping[str, float]) -> str | None:
    """Word order does not matter here, so `Ben packs orders` fails against `Orders are packed by Ada`."""
    keys = {word.key for word in words}
    for at, word in enumerate(words):
        if not _is_a_name(words, at, grounds, found):
            continue
        others = [other for other in words if other.key != word.key]
        fact = informing_keys(others)
        for source in grounds.closest(others, 1):
            shared = len(fact & source.keys)
            if shared < max(2, len(fact) * (_LEAST_SHARED if grounds.has(word) else 1)):
                continue
            left_out = [w for w in source.words if w.kind == w.family == "name" and w.key not in keys]
            if not left_out or _may_refer_to(source, words, at):
                continue
            homes = grounds.closest(others, 3, holding=word)
            if not any(grounds.is_heading(home) or 3 * len(fact & home.keys) > shared for home in homes):
                return f"The passage says this of '{left_out[0].text}', not of '{word.text}'."
    return None


def _is_a_name(words: Sequence[Word], at: int, grounds: Grounds, found: Mapping[str, float]) -> bool:
    """A first word is one if the passages give it a capital too, or have nothing like it."""
    word = words[at]
    if word.family != "name":
        return False
    if word.kind == "name":
        return True
    if homes := grounds.closest([word], 3, holding=word):
        return any(other.kind == "name" for home in homes for other in home.words if other.key == word.key)
    is_a_label = all(after.clause != word.clause for after in words[at + 1 : at + 2])
    return may_be_name(words, at) and not is_a_label and found[word.key] < _LEAST_FOR_A_SYNONYM


def _may_refer_to(source: Statement, words: Sequence[Word], at: int) -> bool:
    """By the name, by another part of it, or by a pronoun."""
    parts = {word.key for word in words[max(0, at - 1) : at + 2] if word.family == "name"}
    return bool(parts & source.keys) or any(word.text.lower() in PRONOUNS for word in source.words)
