"""Hybrid search over the chunks that are live in SQL."""

from rejoinder.platform.search.changes import replace_chunks
from rejoinder.platform.search.passages import Passage, Unit, UnitKind, probability, searched_text
from rejoinder.platform.search.reranking import reranked
from rejoinder.platform.search.scope import Scope
from rejoinder.platform.search.search import Search
from rejoinder.platform.search.sentences import sentence_spans, split_sentences
from rejoinder.schemas.sources import Source

__all__ = [
    "Passage",
    "Scope",
    "Search",
    "Source",
    "Unit",
    "UnitKind",
    "probability",
    "replace_chunks",
    "reranked",
    "searched_text",
    "sentence_spans",
    "split_sentences",
]
