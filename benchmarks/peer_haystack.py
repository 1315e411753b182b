"""Haystack's hybrid or dense-only pipeline behind HTTP, with Rejoinder's two default models.

`benchmarks.peer` starts this in an environment of its own. It keeps no history and stores nothing.
"""

import json
import os
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer
from typing import Any

os.environ["HAYSTACK_TELEMETRY_ENABLED"] = "False"

from haystack import Document, Pipeline
from haystack.components.joiners import DocumentJoiner
from haystack.components.preprocessors import DocumentSplitter
from haystack.components.retrievers import in_memory
from haystack.components.writers import DocumentWriter
from haystack.document_stores.in_memory import InMemoryDocumentStore
from haystack.document_stores.types import DuplicatePolicy
from haystack_integrations.components.embedders import sentence_transformers as embedders
from haystack_integrations.components.rankers import sentence_transformers as rankers

EMBEDDING = {"model": "sentence-transformers/all-MiniLM-L6-v2", "progress_bar": False}
RERANKING = {"model": "cross-encoder/ms-marco-MiniLM-L6-v2"}


class Peer:
    def __init__(self, *, hybrid: bool) -> None:
        self.hybrid = hybrid
        store = InMemoryDocumentStore()
        self.indexing = Pipeline()
        self.indexing.add_component("split", DocumentSplitter(split_by="word", split_length=200))
        self.indexing.add_component("embed", embedders.SentenceTransformersDocumentEmbedder(**EMBEDDING))
        self.indexing.add_component("write", DocumentWriter(store, DuplicatePolicy.OVERWRITE))
        self.indexing.connect("split", "embed")
        self.indexing.connect("embed", "write")

        self.asking = Pipeline()
        self.asking.add_component("embed", embedders.SentenceTransformersTextEmbedder(**EMBEDDING))
        self.asking.add_component("dense", in_memory.InMemoryEmbeddingRetriever(store))
        self.asking.connect("embed.embedding", "dense.query_embedding")
        if hybrid:
            self.asking.add_component("bm25", in_memory.InMemoryBM25Retriever(store))
            self.asking.add_component("join", DocumentJoiner())
            self.asking.add_component("rank", rankers.SentenceTransformersSimilarityRanker(**RERANKING))
            for sender, receiver in (("dense", "join"), ("bm25", "join"), ("join", "rank")):
                self.asking.connect(f"{sender}.documents", f"{receiver}.documents")
        self.indexing.warm_up()
        self.asking.warm_up()

    def index(self, texts: dict[str, str]) -> dict[str, Any]:
        documents = [Document(content=text, meta={"name": name}) for name, text in texts.items()]
        return self.indexing.run({"split": {"documents": documents}})["write"]

    def ask(self, question: str) -> dict[str, Any]:
        """The best passage is the answer, if it scores well enough."""
        inputs = {"embed": {"text": question}}
        if self.hybrid:
            inputs |= {"bm25": {"query": question}, "rank": {"query": question}}
        passages = self.asking.run(inputs)["rank" if self.hybrid else "dense"]["documents"]
        found = bool(passages) and passages[0].score >= (0.5 if self.hybrid else 0.4)
        return {
            "found": found,
            "passages": [{"content": each.content, "source_file": each.meta["name"]} for each in passages],
        }


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_POST(self) -> None:
        given = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        body = json.dumps(peer.index(given) if self.path == "/index" else peer.ask(given)).encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_request(self, *_: object) -> None:
        """No line for each request."""


if __name__ == "__main__":
    peer = Peer(hybrid=sys.argv[1] == "hybrid")
    server = HTTPServer(("127.0.0.1", 0), Handler)
    print(server.server_port, flush=True)
    server.serve_forever()
