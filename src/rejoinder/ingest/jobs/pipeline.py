"""From a file's bytes to its content: read in a sandbox, then chunked and embedded."""

import asyncio
from collections.abc import Callable
from typing import TYPE_CHECKING

from rejoinder.ingest.documents import Content
from rejoinder.ingest.readers import ReadOptions
from rejoinder.platform.database import Database
from rejoinder.platform.settings import Settings

if TYPE_CHECKING:
    from rejoinder.platform.encoders import Encoders


class Pipeline:
    def __init__(self, settings: Settings, database: Database, encoders: "Encoders") -> None:
        # A run of `rejoinder ingest` that finds no change does without these, and without the models.
        from rejoinder.ingest.chunking import Chunker
        from rejoinder.ingest.sandbox import Sandbox

        self._chunker = Chunker(database, encoders)
        # One more than a worker can occupy, so that an attachment never waits for a long scan.
        self._sandboxes = [Sandbox(settings) for _ in range(settings.worker_files + 1)]
        # Last in, first out: a sandbox starts its process only when those before it are busy.
        self._idle: asyncio.LifoQueue[Sandbox] = asyncio.LifoQueue()
        for sandbox in self._sandboxes:
            self._idle.put_nowait(sandbox)

    async def prepare(
        self,
        name: str,
        data: bytes,
        options: ReadOptions,
        document_id: str,
        on_progress: Callable[[int, int], None] | None = None,
    ) -> Content:
        sandbox = await self._idle.get()
        try:
            extracted = await sandbox.read(name, data, options)
        finally:
            self._idle.put_nowait(sandbox)
        chunks = await self._chunker.prepare(
            extracted, name=name, document_id=document_id, on_progress=on_progress
        )
        return Content(extracted.text, extracted.title, extracted.warnings, chunks)

    async def close(self) -> None:
        for sandbox in self._sandboxes:
            await sandbox.close()
