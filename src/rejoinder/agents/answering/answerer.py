from collections.abc import Sequence

from rejoinder.agents.answering.results import Answer, Exchange, Retrieval
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.search import Scope, Search, probability, searched_text
from rejoinder.platform.settings import Settings

NOT_FOUND = "The documents do not say anything that answers this."
NO_DOCUMENTS = "There are no documents to answer from yet. Add some, then ask again."


class Answerer:
    def __init__(self, search: Search, encoders: Encoders, settings: Settings) -> None:
        self._search = search
        self._encoders = encoders
        self._threshold = settings.refusal_threshold

    async def retrieve(self, question: str, scope: Scope, earlier: Sequence[Exchange] = ()) -> Retrieval:
        passages = await self._search.find(question, scope, limit=8)
        candidates = [
            {
                "chunk_id": passage.chunk_id,
                "document_id": passage.document_id,
                "source_file": passage.source_file,
                "source_location": passage.location,
                "text": passage.text[:300],
                "dense": passage.dense,
                "keyword": passage.keyword,
                "fused": passage.fused,
                "rerank": passage.rerank,
            }
            for passage in passages
        ]
        trace = {
            "query": question[:300],
            "threshold": self._threshold,
            "reduced": False,
            "candidates": candidates,
        }
        return Retrieval(question, question, passages, question[:200], trace)

    async def extract(self, retrieval: Retrieval, *, max_tokens: int = 1000) -> Answer:
        if not retrieval.passages:
            return Answer(NO_DOCUMENTS)
        best = retrieval.passages[0]
        score = probability(best.rerank or 0)
        if score < self._threshold:
            return Answer(NOT_FOUND, topic=retrieval.topic, score=score)
        texts = [best.text[unit.start : unit.end] for unit in best.units]
        scores = await self._encoders.rerank(
            retrieval.query, [searched_text(best.context, text) for text in texts]
        )
        at = scores.index(max(scores))
        source = best.source(texts[at], [best.units[at]])
        return Answer(f"{texts[at][: 4 * max_tokens]} [1]", [source], True, retrieval.topic, score)
