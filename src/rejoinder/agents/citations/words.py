"""A sentence as the check reads it: stems, numbers by their value, names and negations, clause by clause."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import groupby
from typing import Literal

import regex
from py_rust_stemmers import SnowballStemmer  # type: ignore[import-untyped]
from text_to_num import alpha2digit

from rejoinder.agents.citations import lexicon

Kind = Literal["function", "framing", "negation", "number", "name", "content"]

_TOKEN = regex.compile(
    r"""
    (?P<number>\d{1,3}(?:,\d{3}){1,6}(?!\d)(?:\.\d{1,9})?|\d{1,30}(?:[.,]\d{1,9}(?!\d))?)(?P<ordinal>(?:st|nd|rd|th)s?\b)?
    | (?P<word>[\p{Han}\p{Hiragana}\p{Katakana}]|[\p{L}\p{M}]{1,60})
    | (?P<sign>[$€£%])
    | (?P<pause>[,;:()—–|]|\ -\ )
    """,
    regex.VERBOSE,
)
_SIGNS = {"$": "dollar", "€": "euro", "£": "pound", "%": "percent"}
_REWRITES = [
    (regex.compile(pattern, regex.IGNORECASE), replacement)
    for pattern, replacement in (
        (r"\bcan['’]?n?['’o]t\b", "can not"),
        (r"\bwon['’]t\b", "will not"),
        (r"\ ?n['’]t\b", " not"),
        (r"['’](?:s|re|ve|ll|d|m)\b", ""),
        (
            r"\bnot (?:only|just)\b(?=.{1,200}\b(?:but|also)\b)"
            r"|\bor not\b|\bif not(?=[,.])|\bno matter\b|^no[,.!]|\bno\.(?=\ ?\d)|\bfeel free\b",
            "",
        ),
        (r"\bun(?!der|i[tfv]|less|limited)(?=\p{L}{0,20}(?:[ai]ble|ed)\b|safe|likely|necessary)", "not "),
        (r"\b(?:im(?=possible)|il(?=legal)|in(?=eligible|valid|correct|compatible|sufficient))", "not "),
        (r"\bper cent\b", "percent"),
        (r"(?<=\d):00\b", ""),
        (r"(?<=\b\p{L})\.(?=\p{L}\b)", ""),
        (r"(?<=\p{L})-(?=\p{L})", " "),
    )
]
_ISO_DATE = regex.compile(r"\b(\d{4})-(0[1-9]|1[0-2])-([0-3]\d)(?:T|\b)")
_SCALES = {"100", "1000", "1000000", "1000000000", "1000000000000"}
_stem = lru_cache(maxsize=50_000)(SnowballStemmer("english").stem_word)
_german_stem = lru_cache(maxsize=50_000)(SnowballStemmer("german").stem_word)
_FRAMING = frozenset(map(_stem, lexicon.FRAMING_WORDS))
_CHOICES = {
    _stem(spelling): (_stem(choice[0]), f"choice {number}")
    for number, group in enumerate(lexicon.ALTERNATIVES)
    for choice in group
    for spelling in choice
}


@dataclass(frozen=True, slots=True)
class Word:
    text: str
    key: str
    """Equal for two forms of one word, and for two spellings of one number."""
    kind: Kind
    clause: int
    family: str = ""
    """Words of one family compete for a place in a sentence: numbers, names, weekdays, opposites."""

    @property
    def informs(self) -> bool:
        return self.kind in ("number", "name", "content")


def read_words(sentence: str) -> tuple[Word, ...]:
    text = unicodedata.normalize("NFKC", sentence.encode(errors="replace").decode())
    text = _ISO_DATE.sub(lambda date: f"{date[3]} {lexicon.MONTHS[int(date[2]) - 1]} {date[1]} ", text)
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    german = len(lexicon.GERMAN_SIGNS.intersection(text.lower().split())) > 1
    written = {match["number"] for match in _TOKEN.finditer(text)}
    words: list[Word] = []
    clause, opening = 0, True
    for token in _TOKEN.finditer(alpha2digit(text, "de" if german else "en", 0)):
        if token["pause"]:
            clause, opening = clause + 1, opening or token["pause"] in ":|"
            continue
        if token["number"]:
            _add_number(words, token, clause, spelled=token["number"] not in written)
        else:
            spelling = token["word"] or _SIGNS[token["sign"]]
            clause += spelling.lower() in lexicon.CLAUSE_OPENERS
            words.append(_word(spelling, clause, opening=opening, german=german))
        opening = False
    return tuple(words)


def informing_keys(words: Sequence[Word]) -> set[str]:
    return {word.key for word in words if word.informs}


def initials(words: Sequence[Word]) -> Iterator[str]:
    """Of each name of several words: `irs` for the Internal Revenue Service."""
    kept = (word for word in words if word.kind != "function")
    for is_name, run in groupby(kept, lambda word: word.text[0].isupper()):
        if is_name and len(letters := "".join(word.text[0] for word in run)) > 1:
            yield _stem(letters.casefold())


def _word(text: str, clause: int, *, opening: bool, german: bool) -> Word:
    lower = "".join(c for c in unicodedata.normalize("NFD", text.casefold()) if not "\u0300" <= c <= "\u036f")
    stem = (_german_stem if german else _stem)(lower)
    key, family = _CHOICES.get(stem, (stem, ""))
    if lower in lexicon.NEGATIONS:
        return Word(text, "not", "negation", clause)
    if text.lower() in lexicon.FUNCTION_WORDS and not (text == "US" or (text == "May" and not opening)):
        return Word(text, key, "function", clause, "" if lower == "may" else family)
    if stem in _FRAMING:
        return Word(text, key, "framing", clause, family)
    capital = text[0].isupper()
    if capital and not german and (not opening or not text[1:].islower()):
        return Word(text, key, "name", clause, family or "name")
    return Word(text, key, "content", clause, family or ("name" if capital else ""))


def _add_number(words: list[Word], token: regex.Match[str], clause: int, *, spelled: bool) -> None:
    figure = token["number"]
    grouped = regex.fullmatch(r"\d{1,3}(?:,\d{3})+(?:\.\d+)?", figure)
    value = Decimal(figure.replace(",", "" if grouped else "."))
    if spelled and figure in _SCALES and words and words[-1].family == "number":
        value *= Decimal(words.pop().key)
    key = f"{value.normalize():f}"
    # `one`, `first` and `second` are more often a pronoun or a signpost than a count.
    vague = spelled and (value == 1 or (bool(token["ordinal"]) and value == 2))
    words.append(Word(key if spelled else token[0], key, "framing" if vague else "number", clause, "number"))
