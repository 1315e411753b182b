from typing import Any

from langchain_core.callbacks import CallbackManagerForRetrieverRun
from langchain_core.documents import Document
from langchain_core.retrievers import BaseRetriever

from rejoinder.client.knowledge import Knowledge


class Retriever(BaseRetriever):
    """Made by `Client.retriever`. Each document's metadata holds the other fields of its source."""

    knowledge: Knowledge
    limit: int = 4
    knowledge_bases: list[str] | None = None
    filter: dict[str, Any] | None = None

    def _get_relevant_documents(
        self, query: str, *, run_manager: CallbackManagerForRetrieverRun
    ) -> list[Document]:
        sources = self.knowledge.search(
            query, limit=self.limit, knowledge_bases=self.knowledge_bases, metadata=self.filter
        )
        return [
            Document(
                source.content,
                id=source.chunk_id,
                metadata={"source": source.source_file, **source.model_dump(exclude={"content"})},
            )
            for source in sources
        ]
