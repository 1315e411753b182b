"""Finds blocked terms as whole words, whatever their case, accents, spacing or Unicode form."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache

import regex

_UNSEEN = regex.compile(r"[\p{Default_Ignorable_Code_Point}\p{Cf}\u0300-\u036f]|['’]s\b")
_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
_PIECE = regex.compile(
    rf"(?V1)[{_UNSPACED}\p{{S}}#]|(?:[[\p{{L}}\p{{M}}\p{{N}}]--[{_UNSPACED}]]|(?<=\p{{L}})'(?=\p{{L}}))++"
)
_SIGN = regex.compile(r"[\p{S}#]")
# Cyrillic and Greek letters that pass for Latin ones.
_LOOKALIKES = str.maketrans("авекмнорстухіјѕԁαβεικνορτυχı’", "abekmhopctyxijsdabeikvoptuxi'")


def blocked_term(text: str, terms: tuple[str, ...]) -> str | None:
    whole, stems, beginnings = _index(terms)
    pieces = _pieces(text)
    for start in range(len(pieces)):
        joined = ""
        for piece in pieces[start : start + 200]:
            longer = joined + piece
            if term := whole.get(longer) or _stem_of(longer, stems):
                return term
            if longer in beginnings:
                joined = longer
            elif not (joined and _SIGN.match(piece)):
                break
    return None


def _stem_of(text: str, stems: dict[str, str]) -> str | None:
    lengths: Sequence[int] = range(1, min(len(text), 200) + 1) if stems else ()
    return next((stems[text[:length]] for length in lengths if text[:length] in stems), None)


def _pieces(text: str) -> list[str]:
    folded = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold())
    return _PIECE.findall(_UNSEEN.sub("", folded).translate(_LOOKALIKES))


@lru_cache(maxsize=64)
def _index(terms: tuple[str, ...]) -> tuple[dict[str, str], dict[str, str], set[str]]:
    """Each term by its letters alone; those that end in `*`; and every beginning of either."""
    letters = {term: "".join(_pieces(term)) for term in terms}
    return (
        {key: term for term, key in letters.items()},
        {key: term for term, key in letters.items() if term.endswith("*")},
        {key[:length] for key in letters.values() for length in range(1, len(key))},
    )
