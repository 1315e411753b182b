"""BM25 vectors, made by Qdrant Edge for both back ends."""

import re
import unicodedata
from functools import cache, lru_cache

import regex
from qdrant_edge import Bm25, Bm25Config

from rejoinder.platform.errors import SetupError
from rejoinder.platform.index.interface import Sparse

_UNSPACED = regex.compile(
    r"[\p{Han}\p{Hiragana}\p{Katakana}ー\p{Hangul}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}]++"
)
_CODE = re.compile(r"(?<![\w./-])(?=[\w./-]{0,40}\d)[\w./-]{2,60}+")
_PART = re.compile(r"[^\W\d_]++|\d++")
_DIGIT = re.compile(r"\d")
_WORD = re.compile(r"\b[^\W\d_]{1,8}\b")
_ASKING = re.compile(
    r"\bhow (?:much|many|long|often)\b|\b(?:mean|called|would|could|possible)\b", re.IGNORECASE
)
_GUESSED_LANGUAGES = ("english", "german", "french", "spanish", "italian", "portuguese", "dutch")
_TYPICAL_TERMS = 70
_REMEMBERED_TEXTS = 2000
_LONGEST_REMEMBERED = 1000


class Keywords:
    def __init__(self, language: str) -> None:
        self._languages = dict.fromkeys((language, *_GUESSED_LANGUAGES))
        try:
            self._bm25 = Bm25(Bm25Config(language=language, ascii_folding=True, avg_len=_TYPICAL_TERMS))
        except Exception as error:  # Edge raises the base class.
            raise SetupError(f"REJOINDER_KEYWORD_LANGUAGE is not valid: {error}") from error
        # One answer asks about the same question and sentences many times over.
        self._remembered_terms = lru_cache(_REMEMBERED_TEXTS)(self._terms)

    def of_passage(self, text: str) -> Sparse:
        vector = self._bm25.embed_document(_spelled_out(text))
        return Sparse(vector.indices, vector.values)

    def of_query(self, text: str) -> Sparse:
        vector = self._bm25.embed_query(_spelled_out(text))
        return Sparse(vector.indices, vector.values)

    def terms(self, text: str) -> frozenset[int]:
        """The text's stems, without stop words."""
        return self._remembered_terms(text) if len(text) <= _LONGEST_REMEMBERED else self._terms(text)

    def gist(self, question: str) -> str:
        """The question without words that only make it one, or that are stop words in its own language."""
        question = _ASKING.sub(" ", question)
        words = _WORD.findall(question.lower())
        stop_words = {name: [word for word in words if _is_stop_word(name, word)] for name in self._languages}
        own, *_ = stop_words.values()
        foreign = max(stop_words.values(), key=len)
        if len(foreign) < len(own) + 2:
            return question
        return _WORD.sub(lambda word: "" if word[0].lower() in foreign else word[0], question)

    def asked(self, question: str) -> frozenset[int]:
        """The terms that an answer may be expected to have."""
        return self.terms(self.gist(question))

    def _terms(self, text: str) -> frozenset[int]:
        return frozenset(self.of_query(text).indices)


@cache
def _stop_list(language: str) -> Bm25:
    return Bm25(Bm25Config(language=language))


@lru_cache(maxsize=20_000)
def _is_stop_word(language: str, word: str) -> bool:
    return not _stop_list(language).embed_query(word).indices


def _spelled_out(text: str) -> str:
    """Add the terms that a split at spaces and punctuation would miss."""
    if not text.isascii():
        text = _UNSPACED.sub(_pairs, unicodedata.normalize("NFKC", text.encode(errors="replace").decode()))
    return _CODE.sub(_code_forms, text) if _DIGIT.search(text) else text


def _pairs(match: regex.Match[str]) -> str:
    run = match[0]
    return f" {' '.join(run[at : at + 2] for at in range(max(1, len(run) - 1)))} "


def _code_forms(match: re.Match[str]) -> str:
    """`E-42`, `E42` and `E 42` find each other, and `2.1.3` prefers itself to `3.2.1`."""
    parts = _PART.findall(match[0])
    return " ".join([*parts, "".join(parts)]) if len(parts) > 1 else match[0]
