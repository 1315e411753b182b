"""The first stage of a search: dense and keyword hits, fused and read from SQL. Every call blocks."""

from collections.abc import Sequence
from dataclasses import replace

from rejoinder.platform.database import Database
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.index import Index, Keywords, Selection
from rejoinder.platform.search.fusion import fuse
from rejoinder.platform.search.loading import load_passages
from rejoinder.platform.search.overlap import overlaps
from rejoinder.platform.search.passages import Passage
from rejoinder.platform.search.spelling import doubtful_words, mended, slips, with_codes_as_in, words_in

_HITS = 40
_KEYWORD_WEIGHT = 1.2
_OVERLAP_WEIGHT = 0.6
_HITS_FOR_A_SLIP = 3


class Candidates:
    def __init__(self, database: Database, encoders: Encoders, keywords: Keywords, index: Index) -> None:
        self._database = database
        self._encoders = encoders
        self._keywords = keywords
        self._index = index

    def gather(self, query: str, vector: list[float], selection: Selection, limit: int) -> list[Passage]:
        near, exact = self._index.query(
            [vector, self._keywords.of_query(self._keywords.gist(query))], selection, max(_HITS, limit)
        )
        fused = fuse([(near, 1), (exact, _KEYWORD_WEIGHT)])
        return [
            replace(
                passage,
                dense=near.get(passage.chunk_id),
                keyword=exact.get(passage.chunk_id),
                fused=fused[passage.chunk_id],
            )
            for passage in self._load(selection, list(fused)[:limit])
        ]

    def by_overlap(self, query: str, passages: Sequence[Passage]) -> list[Passage]:
        """Move up the passages in which one sentence has most of the query."""
        weighed = [
            replace(passage, overlaps=shares, fused=passage.fused + _OVERLAP_WEIGHT * max(shares))
            for passage, shares in zip(passages, overlaps(self._keywords, query, passages), strict=True)
        ]
        return sorted(weighed, key=lambda passage: -passage.fused)

    def respelled(self, query: str, selection: Selection, passages: Sequence[Passage]) -> str:
        """The query with each word that neither the model nor the documents know replaced by its likeness."""
        found = " ".join(passage.searched for passage in passages)
        query, found = with_codes_as_in(found, query), found.lower()
        doubtful = doubtful_words(
            self._keywords.gist(query), lambda word: word in found or self._encoders.count_tokens(word) == 1
        )
        if not doubtful:
            return query
        asked = [self._keywords.of_query(text) for word in doubtful for text in (word, " ".join(slips(word)))]
        hits = self._index.query(asked, selection, _HITS_FOR_A_SLIP)
        unknown = [word for word, uses in zip(doubtful, hits[::2], strict=True) if not uses]
        nearby = (
            self._load(selection, [chunk_id for each in hits[1::2] for chunk_id in each]) if unknown else []
        )
        texts = [found, *(passage.searched for passage in nearby)]
        return mended(query, unknown, words_in(texts)) if unknown else query

    def _load(self, selection: Selection, chunk_ids: Sequence[str]) -> list[Passage]:
        with self._database.transaction(writing=False) as session:
            return load_passages(session, selection.tenant, chunk_ids)
