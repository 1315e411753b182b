"""Uploads what changed, in batches, and collects each file's result."""

import asyncio
import hashlib
from collections import Counter
from collections.abc import Awaitable, Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Protocol, TypeVar

from rejoinder.ingest.feeding.scanning import LARGEST_FILE_MB, Found, Item, reason_of
from rejoinder.ingest.readers import MEGABYTE
from rejoinder.platform.errors import InvalidInputError, NotFoundError, RetryLaterError, TooLargeError
from rejoinder.schemas.knowledge import MAX_PAGE, DocumentInfo, DocumentPage, JobDetail, UploadOptions

T = TypeVar("T")
Files = Sequence[tuple[str, bytes]]

_BATCH_FILES = 200
_BATCH_BYTES = 16 * MEGABYTE
_JOBS_AHEAD = 8
_POLL_SECONDS = 0.25
_PATIENCE_SECONDS = 120


class Destination(Protocol):
    async def documents(self, knowledge_base: str | None, limit: int, offset: int) -> DocumentPage: ...

    async def upload(self, files: Files, options: UploadOptions) -> str: ...

    async def job(self, job_id: str, *, files: bool) -> JobDetail: ...

    async def remove(self, document_id: str) -> None: ...


@dataclass(slots=True)
class Report:
    outcomes: Counter[str] = field(default_factory=Counter)
    failed: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[tuple[str, str]] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)


async def feed(
    found: Found,
    destination: Destination,
    options: UploadOptions,
    *,
    sync: bool = False,
    allow_empty: bool = False,
    on_progress: Callable[[float], None] = lambda _files_done: None,
) -> Report:
    """With `sync`, also remove the documents that came from these folders and are no longer in them."""
    feeder = _Feeder(destination, options, on_progress)
    feeder.report.failed += found.failed
    await feeder.list_stored()
    for batch in _batches(found.items.values()):
        files = await asyncio.to_thread(feeder.load_changed, batch)
        await feeder.wait(most_jobs=_JOBS_AHEAD - 1)
        labels = {"origin": batch[0].origin, "encoding": options.encoding or batch[0].encoding}
        await feeder.send(files, options.model_copy(update=labels))
    await feeder.wait(most_jobs=0)
    if sync:
        await feeder.list_stored()
        for origin, present in found.folders.items():
            await feeder.remove_gone(origin, present, allow_empty=allow_empty)
    return feeder.report


class _Feeder:
    def __init__(
        self, destination: Destination, options: UploadOptions, on_progress: Callable[[float], None]
    ) -> None:
        self.report = Report()
        self._destination = destination
        self._options = options
        self._on_progress = on_progress
        self._stored: dict[str, DocumentInfo] = {}
        self._jobs: dict[str, float] = {}
        self._done = 0

    async def list_stored(self) -> None:
        self._stored, offset = {}, 0
        while True:
            page = await _patiently(
                self._destination.documents, self._options.knowledge_base, MAX_PAGE, offset
            )
            self._stored |= {document.name: document for document in page.documents}
            if (offset := offset + MAX_PAGE) >= page.total:
                return

    def load_changed(self, batch: Sequence[Item]) -> Files:
        files = []
        for item in batch:
            try:
                if item.size > LARGEST_FILE_MB * MEGABYTE:
                    raise InvalidInputError(f"The file has {item.size // MEGABYTE:,} MB. Split it.")
                data = item.load()
            except (OSError, InvalidInputError) as error:
                self.report.failed.append((item.name, reason_of(error)))
                continue
            if self._is_stored(item, data):
                self.report.outcomes["unchanged"] += 1
            else:
                files.append((item.name, data))
                self._warn_of_namesake(item, data)
        self._done += len(batch) - len(files)
        return files

    async def send(self, files: Files, options: UploadOptions) -> None:
        if not files:
            return
        try:
            self._jobs[await _patiently(self._destination.upload, files, options)] = 0
        except TooLargeError as error:
            # Only the store knows its limits. Halving finds the batch that fits, or the file that does not.
            if len(files) > 1:
                await self.send(files[: len(files) // 2], options)
                await self.send(files[len(files) // 2 :], options)
            else:
                self.report.failed.append((files[0][0], error.message))
                self._done += 1

    async def wait(self, most_jobs: int) -> None:
        while len(self._jobs) > most_jobs:
            await asyncio.sleep(_POLL_SECONDS)
            for job_id in list(self._jobs):
                await self._poll(job_id)
            self._on_progress(self._done + sum(self._jobs.values()))

    async def remove_gone(self, origin: str, present: set[str], *, allow_empty: bool) -> None:
        gone = [
            document
            for name, document in self._stored.items()
            if document.origin == origin
            and present.isdisjoint([name, *map(str, PurePosixPath(name).parents)])
        ]
        if gone and not present and not allow_empty:
            reason = (
                f"The folder is empty, as if not mounted, so its {len(gone):,} documents were kept. "
                "To remove them, add --allow-empty."
            )
            self.report.failed.append((origin.partition(":")[2], reason))
            return
        for document in gone:
            try:
                await _patiently(self._destination.remove, document.id)
            except NotFoundError:
                continue
            self.report.removed.append(document.name)

    def _is_stored(self, item: Item, data: bytes) -> bool:
        """Spares the upload. In every doubtful case the store decides."""
        stored, options = self._stored.get(item.name), self._options
        if stored is None or stored.error or options.force or options.encoding:
            return False
        same_labels = stored.origin == item.origin and options.metadata in (None, stored.metadata)
        return same_labels and stored.sha256 == hashlib.sha256(data).hexdigest()

    def _warn_of_namesake(self, item: Item, data: bytes) -> None:
        stored = self._stored.get(item.name)
        if not stored or not stored.origin or not item.origin or stored.origin == item.origin:
            return
        if stored.sha256 != hashlib.sha256(data).hexdigest():
            warning = (
                f"It replaces the file of this name from {stored.origin}. "
                "To keep both, ingest a folder that holds both, or use two knowledge bases."
            )
            self.report.warnings.append((item.name, warning))

    async def _poll(self, job_id: str) -> None:
        job = await _patiently(lambda: self._destination.job(job_id, files=False))
        self._jobs[job_id] = job.progress * sum(job.counts.values())
        if not job.finished:
            return
        del self._jobs[job_id]
        for file in (await _patiently(lambda: self._destination.job(job_id, files=True))).files:
            self._done += 1
            self.report.warnings += [(file.name, warning) for warning in file.warnings]
            if file.outcome:
                self.report.outcomes[file.outcome] += 1
            else:
                self.report.failed.append((file.name, file.error or "The job was cancelled."))


def _batches(items: Iterable[Item]) -> Iterator[list[Item]]:
    batch: list[Item] = []
    size = 0
    for item in items:
        full = len(batch) == _BATCH_FILES or size + item.size > _BATCH_BYTES
        if batch and (full or (item.origin, item.encoding) != (batch[0].origin, batch[0].encoding)):
            yield batch
            batch, size = [], 0
        batch.append(item)
        size += item.size
    if batch:
        yield batch


async def _patiently(call: Callable[..., Awaitable[T]], *arguments: object) -> T:
    """Outlast a full queue, a rate limit or a restart. Every call here is safe to repeat."""
    waited = 0
    while True:
        try:
            return await call(*arguments)
        except RetryLaterError as error:
            if (waited := waited + error.retry_after) > _PATIENCE_SECONDS:
                raise
            await asyncio.sleep(error.retry_after)
