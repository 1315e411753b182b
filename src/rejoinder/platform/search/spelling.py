"""Mends typing mistakes with the documents' own words, so it needs no dictionary and knows their names."""

import difflib
import re
import string
from collections.abc import Callable, Iterable, Sequence

_WORD = re.compile(r"(?<![\w-])[^\W\d_]{4,24}(?![\w-])")
_CODE = re.compile(r"\b([A-Za-z]{1,6})[-_]?([0-9]{1,12})\b")
_MOST_DOUBTS = 4
_SHORT = 4
_LEAST_LIKENESS = 0.82


def words_in(texts: Iterable[str]) -> set[str]:
    return set(re.findall(r"[^\W\d_]{3,}", " ".join(texts).lower()))


def with_codes_as_in(text: str, query: str) -> str:
    """`px1600` becomes `PX-1600`, if that is how the text has it: the models see no likeness."""

    def as_printed(typed: re.Match[str]) -> str:
        if typed[0].lower() in text.lower():
            return typed[0]
        printed = re.search(rf"\b{typed[1]}[-_ ]?{typed[2]}\b", text, re.IGNORECASE)
        return printed[0] if printed else typed[0]

    return _CODE.sub(as_printed, query)


def doubtful_words(query: str, is_known: Callable[[str], bool]) -> list[str]:
    """Codes and abbreviations are never in doubt: a near miss there is another thing."""
    words = dict.fromkeys(word.lower() for word in _WORD.findall(query) if word[1:].islower())
    return [word for word in words if not is_known(word)][:_MOST_DOUBTS]


def slips(word: str) -> set[str]:
    """Every word one keystroke away."""
    letters = {*string.ascii_lowercase, *word}
    found = set()
    for at in range(len(word) + 1):
        head, tail = word[:at], word[at:]
        found |= {head + tail[1:], head + tail[1:2] + tail[:1] + tail[2:]}
        found |= {head + letter + rest for letter in letters for rest in (tail, tail[1:])}
    return found - {word}


def mended(query: str, doubtful: Sequence[str], vocabulary: set[str]) -> str:
    meant = {word: _nearest(word, vocabulary) for word in doubtful}
    return _WORD.sub(lambda typed: meant.get(typed[0].lower()) or typed[0], query)


def _nearest(word: str, vocabulary: set[str]) -> str | None:
    # With another first letter, a short word is more often another word: "sill" is no slip for "fill".
    near = {
        other
        for other in slips(word) & vocabulary
        if len(word) > _SHORT or other[0] == word[0] or sorted(other) == sorted(word)
    }
    if near:
        # Swapped letters are the likeliest slip, and a wrong first letter the least likely.
        return max(
            near, key=lambda other: (sorted(other) == sorted(word), other[0] == word[0], len(other), other)
        )
    alike = [other for other in vocabulary if other[0] == word[0] and abs(len(other) - len(word)) <= 2]
    return next(iter(difflib.get_close_matches(word, alike, 1, _LEAST_LIKENESS)), None)
