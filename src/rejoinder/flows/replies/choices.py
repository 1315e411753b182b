"""Picks a button, a quick reply or an `enum` value from what was typed."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from rejoinder.flows.replies.words import without_courtesy, words_of, yes_or_no
from rejoinder.platform.templates import as_text

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_POSITION = re.compile(
    r"(?:the )?(?:option |number |choice )?(\d{1,3}|[a-z]+)(?:st|nd|rd|th)?(?: one| option)?"
)
_QUANTITY = re.compile(r"[-+]?\d[\d.,]*(?:[-+ –]|\Z)")
_SIGNED_OR_DECIMAL = re.compile(r"\A[-+]\d|\d[.,]\d")
_WISH = re.compile(
    r"(?:(?:i|we) (?:want|need|would like|prefer|choose|pick|have)|(?:id|wed) (?:like|prefer)"
    r"|(?:ill|well|lets) (?:take|have|go with|go for)|its|it is)(?: about)? "
)
_PLAIN_YES_OR_NO = {"yes", "y", "true", "no", "n", "false", "ja", "nein", "oui", "non", "sí"}


@dataclass(frozen=True, slots=True)
class Choice:
    value: Any
    label: str
    numbered: bool = True

    @classmethod
    def plain(cls, value: Any, *, numbered: bool = True) -> "Choice":
        return cls(value, as_text(value), numbered)


def pick(text: str, choices: Sequence[Choice], *, by_position: bool = True) -> Choice | None:
    """By value, label or number, in any letter case or spacing."""
    spellings: list[Callable[[str], str]] = [str.strip, lambda name: "".join(name.casefold().split())]
    if not _SIGNED_OR_DECIMAL.search(text):
        spellings += [lambda name: "".join(words_of(name)), lambda name: "".join(without_courtesy(name))]
    for spell in spellings:
        if typed := spell(text):
            found = _only(choice for choice in choices if spell(as_text(choice.value)) == typed)
            if found := found or _only(choice for choice in choices if spell(choice.label) == typed):
                return found
    return _by_position(text, [choice for choice in choices if choice.numbered]) if by_position else None


def pick_yes_or_no(text: str, choices: Sequence[Choice], *, confirming: bool) -> Choice | None:
    """Only a confirmation reads "Proceed" or "Cancel" as its yes and no."""
    if (meant := yes_or_no(text)) is None:
        return None
    found = _only(choice for choice in choices if _stance(choice, confirming) is meant)
    shown = [choice for choice in choices if choice.numbered] or list(choices)
    if found or not confirming or len(shown) != 2:
        return found
    return _only(choice for choice in shown if _stance(choice, confirming) is not (not meant))


def pick_by_opening(text: str, choices: Sequence[Choice]) -> Choice | None:
    """ "feature" for "Feature Request", or "submit" for "Yes, submit"."""
    said = without_courtesy(text)
    if len("".join(said)) < 4:
        return None
    return _only(
        choice
        for choice in choices
        if any(words_of(part)[: len(said)] == said for part in choice.label.split(","))
    )


def pick_in_sentence(text: str, choices: Sequence[Choice], question: str) -> Choice | None:
    """ "I'd like economy", or "business class" for "Which class?". Any other word may change the meaning."""
    if "?" in text or _SIGNED_OR_DECIMAL.search(text):
        return None
    said = " ".join(without_courtesy(text))
    words = said[wish.end() if (wish := _WISH.match(said)) else 0 :].split()
    words = words[1:] if words[:1] in (["a"], ["an"], ["the"]) else words
    if found := pick(" ".join(words), choices, by_position=False):
        return found
    named = {word for choice in choices for word in words_of(f"{choice.label} {as_text(choice.value)}")}
    if words and words[-1] in {word for word in words_of(question) if len(word) > 3} - named:
        return pick(" ".join(words[:-1]), choices, by_position=False)
    return None


def _by_position(text: str, choices: Sequence[Choice]) -> Choice | None:
    match = _POSITION.fullmatch(" ".join(without_courtesy(text)))
    if not match or _SIGNED_OR_DECIMAL.search(text):
        return None
    if match[1] in _ORDINALS:
        position = _ORDINALS.index(match[1]) + 1
    elif not match[1].isdecimal():
        return None
    elif any(_QUANTITY.match(choice.label) for choice in choices):
        # Beside "1 night" and "3 nights", a 2 does not mean the second.
        return _only(choice for choice in choices if choice.label.split()[:1] == [match[1]])
    else:
        position = int(match[1])
    return choices[position - 1] if 1 <= position <= len(choices) else None


def _stance(choice: Choice, confirming: bool) -> bool | None:
    for name in (as_text(choice.value), choice.label):
        opening = next(iter(words_of(name)), "")
        if opening in _PLAIN_YES_OR_NO and (confirming or words_of(name.split(",")[0]) == [opening]):
            return yes_or_no(opening)
        if confirming and opening in ("cancel", "back", "edit", "change", "reject", "abort"):
            return False
        if confirming and (stance := yes_or_no(name)) is not None:
            return stance
    return None


def _only(matches: Iterable[Choice]) -> Choice | None:
    found = list(matches)
    return found[0] if len({as_text(choice.value) for choice in found}) == 1 else None
