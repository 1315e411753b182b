"""Keeps an index level with SQL."""

import threading
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import structlog
from sqlmodel import Session, col, select, update

from rejoinder.platform.database import Database
from rejoinder.platform.documents import outdate_indexes
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.index import Bookmark, Index, Keywords, Point
from rejoinder.platform.search.changes import changed_documents, is_in_log, last_change
from rejoinder.platform.search.passages import searched_text
from rejoinder.platform.search.scope import payload_of
from rejoinder.platform.tables.chunks import Chunk
from rejoinder.platform.tables.documents import Document

_BATCH = 128
log = structlog.get_logger()


class Follower:
    """Every call blocks."""

    def __init__(
        self, database: Database, encoders: Encoders, keywords: Keywords, index: Index, *, shared: bool
    ) -> None:
        self._database = database
        self._encoders = encoders
        self._keywords = keywords
        self._index = index
        self._shared = shared
        self._lock = threading.Lock()
        self._applied: Bookmark | None = None

    def catch_up(self) -> None:
        with self._database.transaction(writing=False) as session:
            last = last_change(session)
        if last != self._applied:
            self._follow(afresh=False)

    def rebuild(self) -> None:
        self._follow(afresh=True)

    def distrust(self) -> None:
        """After a failure, ask the index again how far it has come."""
        self._applied = None

    def refresh_vectors(self) -> None:
        """Store new vectors for the chunks that another model embedded. Resumes where it was stopped."""
        done, after = 0, ""
        while True:
            with self._database.transaction(writing=False) as session:
                outdated = select(Chunk).where(Chunk.encoder != self._encoders.fingerprint, Chunk.id > after)
                chunks = session.exec(outdated.order_by(Chunk.id).limit(4 * _BATCH)).all()
            if not chunks:
                return
            vectors = self._vectors(chunks)
            with self._database.transaction(writing=True, durable=False) as session:
                for chunk in chunks:
                    fresh = {"vector": vectors[chunk.id], "encoder": self._encoders.fingerprint}
                    session.exec(update(Chunk).where(col(Chunk.id) == chunk.id).values(fresh))
            done, after = done + len(chunks), chunks[-1].id
            log.info("embedding_again_for_a_new_model", chunks_done=done)

    def _follow(self, *, afresh: bool) -> None:
        # Replicas that share an index take turns, or a slow one could write an old version over a new one.
        with self._lock, self._database.transaction(writing=self._shared) as session:
            if self._shared:
                self._database.lock(session, "index")
                if afresh:
                    # Committed first, so that replicas wait for the lock and do not search half an index.
                    with self._database.transaction(writing=True) as apart:
                        outdate_indexes(apart)
            self._applied = None
            held, last = self._index.bookmark(), last_change(session)
            if afresh or held is None or not is_in_log(session, held):
                self._index.clear()
                held = None
            if held != last:
                changed = changed_documents(session, held.revision if held else 0, last.revision)
                for start in range(0, len(changed), _BATCH):
                    self._copy(session, changed[start : start + _BATCH], last.revision)
                self._index.advance(last)
            self._applied = last

    def _copy(self, session: Session, document_ids: Sequence[str], revision: int) -> None:
        documents = session.exec(select(Document).where(col(Document.id).in_(document_ids)))
        payloads = {document.id: payload_of(document) | {"revision": revision} for document in documents}
        wanted = select(Chunk).where(col(Chunk.document_id).in_(payloads)).execution_options(yield_per=_BATCH)
        with session.exec(wanted) as streamed:
            for chunks in streamed.partitions():
                self._index.upsert(self._points(chunks, payloads))
        self._index.delete_older(document_ids, revision)

    def _points(self, chunks: Sequence[Chunk], payloads: Mapping[str, Mapping[str, Any]]) -> list[Point]:
        vectors = self._vectors(chunks)
        return [
            Point(
                chunk.id,
                np.frombuffer(vectors[chunk.id], "<f4").tolist(),
                self._keywords.of_passage(searched_text(chunk.context, chunk.text)),
                payloads[chunk.document_id],
            )
            for chunk in chunks
        ]

    def _vectors(self, chunks: Sequence[Chunk]) -> dict[str, bytes]:
        """This model's vectors, even for chunks written by a worker that runs another."""
        foreign = [chunk for chunk in chunks if chunk.encoder != self._encoders.fingerprint]
        fresh = self._encoders.embed_blocking([searched_text(chunk.context, chunk.text) for chunk in foreign])
        return {chunk.id: chunk.vector for chunk in chunks} | {
            chunk.id: vector.astype("<f4").tobytes() for chunk, vector in zip(foreign, fresh, strict=True)
        }
