import asyncio
import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from sqlmodel import Session, select

from rejoinder.ingest.blocks import Extracted
from rejoinder.ingest.chunking.packing import Draft, drafts_of
from rejoinder.platform.database import Database
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.search import searched_text
from rejoinder.platform.tables.chunks import Chunk

_BATCH = 64


class Chunker:
    def __init__(self, database: Database, encoders: Encoders) -> None:
        self._database = database
        self._encoders = encoders

    async def prepare(
        self,
        extracted: Extracted,
        *,
        name: str,
        document_id: str,
        on_progress: Callable[[int, int], None] | None = None,
    ) -> list[Chunk]:
        """The document's chunks, ready for `replace_chunks`. Unchanged ones keep their id and vector."""
        drafts = drafts_of(extracted, name, self._encoders.count_tokens, self._encoders.window)
        unembedded = self._as_chunks(drafts, document_id)
        chunks: list[Chunk] = []
        # In slices, so that a cancelled job frees its thread at once.
        while len(part := await asyncio.to_thread(lambda: list(islice(unembedded, _BATCH)))) == _BATCH:
            chunks += part
        chunks += part

        stored = await self._database.read(lambda session: self._stored_vectors(session, document_id))
        for chunk in chunks:
            chunk.vector = stored.get(chunk.id, b"")
        new = [chunk for chunk in chunks if not chunk.vector]
        for start in range(0, len(new), _BATCH):
            if on_progress:
                on_progress(len(chunks) - len(new) + start, len(chunks))
            part = new[start : start + _BATCH]
            texts = [searched_text(chunk.context, chunk.text) for chunk in part]
            for chunk, vector in zip(part, await self._encoders.embed(texts, background=True), strict=True):
                chunk.vector = vector.astype("<f4").tobytes()
        if on_progress:
            on_progress(len(chunks), len(chunks))
        return chunks

    def _as_chunks(self, drafts: Iterable[Draft], document_id: str) -> Iterator[Chunk]:
        seen: Counter[bytes] = Counter()
        for position, draft in enumerate(drafts):
            content = hashlib.sha256(repr((document_id, draft.context, draft.text)).encode()).digest()
            seen[content] += 1
            yield Chunk(
                id=hashlib.sha256(b"%b%d" % (content, seen[content])).hexdigest()[:32],
                document_id=document_id,
                position=position,
                section=draft.section,
                context=draft.context,
                location=draft.location,
                text=draft.text,
                units=draft.units,
                encoder=self._encoders.fingerprint,
                vector=b"",
            )

    def _stored_vectors(self, session: Session, document_id: str) -> dict[str, bytes]:
        usable = (Chunk.document_id == document_id, Chunk.encoder == self._encoders.fingerprint)
        return dict(session.exec(select(Chunk.id, Chunk.vector).where(*usable)).all())
