"""BM25 vectors, made by Qdrant Edge for both back ends."""

import unicodedata

import regex
from qdrant_edge import Bm25, Bm25Config

from rejoinder.platform.errors import SetupError
from rejoinder.platform.index.interface import Sparse

_UNSPACED = regex.compile(
    r"[\p{Han}\p{Hiragana}\p{Katakana}ー\p{Hangul}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}]++"
)
_COMPOUND = regex.compile(r"[\p{L}\p{N}]++(?:[-_./][\p{L}\p{N}]++)*+")
_PART = regex.compile(r"\p{L}++|\p{N}++")
_TYPICAL_TERMS = 70


class Keywords:
    def __init__(self, language: str) -> None:
        try:
            self._bm25 = Bm25(Bm25Config(language=language, ascii_folding=True, avg_len=_TYPICAL_TERMS))
        except Exception as error:  # Edge raises the base class.
            raise SetupError(f"REJOINDER_KEYWORD_LANGUAGE is not valid: {error}") from error

    def of_passage(self, text: str) -> Sparse:
        vector = self._bm25.embed_document(_spelled_out(text))
        return Sparse(vector.indices, vector.values)

    def of_query(self, text: str) -> Sparse:
        vector = self._bm25.embed_query(_spelled_out(text))
        return Sparse(vector.indices, vector.values)


def _spelled_out(text: str) -> str:
    """Add the terms that a split at spaces and punctuation would miss."""
    text = unicodedata.normalize("NFKC", text.encode(errors="replace").decode())
    return _COMPOUND.sub(_code_forms, _UNSPACED.sub(_pairs, text))


def _pairs(match: regex.Match[str]) -> str:
    run = match[0]
    return f" {' '.join(run[at : at + 2] for at in range(max(1, len(run) - 1)))} "


def _code_forms(match: regex.Match[str]) -> str:
    """`E-42`, `E42` and `E 42` find each other, and `2.1.3` prefers itself to `3.2.1`."""
    word = match[0]
    if word.isalpha() or word.isdigit():
        return word
    parts = _PART.findall(word)
    if not any(part.isdigit() for part in parts):
        return word
    return " ".join([*parts, "".join(parts)])
