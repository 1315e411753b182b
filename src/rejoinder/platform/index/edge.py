"""Qdrant Edge, in this process."""

import json
import shutil
import threading
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import qdrant_edge as edge
import structlog

from rejoinder.platform.errors import StorageFullError, UnavailableError
from rejoinder.platform.index.interface import (
    DENSE,
    KEYWORD_FIELDS,
    SPARSE,
    Bookmark,
    Hits,
    Point,
    Selection,
    Sparse,
)
from rejoinder.platform.index.optimising import Optimisation

_SAVE_AFTER_SECONDS = 5
_SPARE_BYTES = 8_000_000
OPTIMISE_AFTER_POINTS = 10_000
"""Points written since the HNSW graph was last built. Each query scans them one by one."""


class EdgeIndex:
    """SQL is the write-ahead log. The bookmark file exists only while the shard on disk is whole."""

    def __init__(self, folder: Path, layout: str, dimensions: int) -> None:
        self._folder = folder
        self._bookmark_file = folder / "bookmark.json"
        self._shard_folder = folder / "shard"
        self._layout = layout
        self._dimensions = dimensions
        self._lock = threading.RLock()
        self._saving: threading.Timer | None = None
        self._shard: edge.EdgeShard | None = None
        self._bookmark: Bookmark | None = None
        self._unoptimised = 0
        self._optimisation: Optimisation | None = None
        with suppress(Exception):  # Whatever is wrong with the folder, it is built again.
            saved = json.loads(self._bookmark_file.read_bytes())
            if saved["layout"] == layout:
                self._shard = edge.EdgeShard.load(str(self._shard_folder))
                if self._shard.info().points_count == saved["points"]:
                    self._unoptimised = saved["unoptimised"]
                    self.advance(Bookmark(*saved["bookmark"]))

    def bookmark(self) -> Bookmark | None:
        return self._bookmark

    def clear(self) -> None:
        with self._failures_as_outage():
            self._release()
            shutil.rmtree(self._folder, ignore_errors=True)
            self._shard_folder.mkdir(parents=True)
            self._require_room(2 * _SPARE_BYTES)
            config = edge.EdgeConfig(
                vectors={DENSE: edge.EdgeVectorParams(self._dimensions, edge.Distance.Dot)},
                sparse_vectors={SPARSE: edge.EdgeSparseVectorParams(modifier=edge.Modifier.Idf)},
                max_search_threads=1,
                wal_enabled=False,
            )
            self._shard = edge.EdgeShard.create(str(self._shard_folder), config)
            for field in KEYWORD_FIELDS:
                schema = edge.KeywordIndexParams(enable_hnsw=field in ("tenant", "knowledge_base"))
                self._update(edge.UpdateOperation.create_field_index(field, schema))
            self._unoptimised = 0

    def upsert(self, points: Sequence[Point]) -> None:
        converted = [
            edge.Point(
                point.id, {DENSE: point.dense, SPARSE: edge.SparseVector(*point.sparse)}, {**point.payload}
            )
            for point in points
        ]
        self._update(edge.UpdateOperation.upsert_points(converted))
        self._unoptimised += len(points)

    def delete_older(self, document_ids: Sequence[str], revision: int) -> None:
        older = edge.FieldCondition("revision", range=edge.RangeFloat(lt=revision))
        stale = edge.Filter(must=[_any_of("document", document_ids), older])
        self._update(edge.UpdateOperation.delete_points_by_filter(stale))

    def advance(self, bookmark: Bookmark) -> None:
        with self._lock:
            self._bookmark = bookmark
            self._cancel_saving()
            self._saving = threading.Timer(_SAVE_AFTER_SECONDS, self._when_idle)
            self._saving.daemon = True
            self._saving.start()

    def query(self, vectors: Sequence[list[float] | Sparse], selection: Selection, limit: int) -> list[Hits]:
        wanted = edge.Filter(
            must=[_any_of("tenant", [selection.tenant])],
            should=[
                edge.Filter(must=[_any_of(*condition) for condition in conditions])
                for conditions in selection.alternatives
            ],
        )
        with self._failures_as_outage():
            found = [
                self._open_shard().query(edge.QueryRequest(limit, query=_nearest(vector), filter=wanted))
                for vector in vectors
            ]
        return [{uuid.UUID(str(point.id)).hex: point.score for point in points} for points in found]

    def check(self) -> None:
        with self._failures_as_outage():
            self._open_shard()

    def close(self) -> None:
        with self._lock:
            self._save()
            self._release()

    def _open_shard(self) -> edge.EdgeShard:
        if self._shard is None:
            raise RuntimeError("it is closed")
        return self._shard

    def _update(self, operation: edge.UpdateOperation) -> None:
        with self._failures_as_outage():
            self._require_room(_SPARE_BYTES)
            self._cancel_saving()
            self._bookmark_file.unlink(missing_ok=True)
            self._open_shard().update(operation)
            if self._optimisation:
                self._optimisation.note(operation)

    def _require_room(self, size: int) -> None:
        # Edge writes to sparse files through memory maps, where a full disk is no error but a SIGBUS.
        if shutil.disk_usage(self._folder).free < size:
            raise StorageFullError(
                "The search index cannot grow: the data folder's disk is full. Free some space.",
                retry_after=30,
            )

    def _when_idle(self) -> None:
        try:
            with self._lock:
                if not self._save() or self._optimisation or self._unoptimised < OPTIMISE_AFTER_POINTS:
                    return
                optimisation = self._optimisation = Optimisation(self._shard_folder)
                points = self._unoptimised
            optimisation.wait()
            with self._failures_as_outage():
                if self._optimisation is optimisation:
                    self._adopt(optimisation, points)
        except (OSError, UnavailableError) as error:
            structlog.get_logger().warning("index_not_optimised", cause=str(error))

    def _adopt(self, optimisation: Optimisation, points: int) -> None:
        self._optimisation = None
        try:
            self._require_room(2 * _SPARE_BYTES)
            if copy := optimisation.completed_copy():
                whole = bool(self._saving) or self._bookmark_file.exists()
                self._bookmark_file.unlink(missing_ok=True)
                self._open_shard().close()
                shutil.rmtree(self._shard_folder)
                self._shard = edge.EdgeShard.load(str(copy.rename(self._shard_folder)))
                self._unoptimised -= points
                # Half-way through a catch-up, that catch-up's own `advance` follows.
                if whole and self._bookmark:
                    self.advance(self._bookmark)
        finally:
            optimisation.discard()

    def _save(self) -> bool:
        # A failure costs only a rebuild at the next start.
        with suppress(Exception):
            if self._saving and self._shard and self._bookmark:
                self._cancel_saving()
                self._shard.flush()
                counts = {"points": self._shard.info().points_count, "unoptimised": self._unoptimised}
                self._bookmark_file.write_text(
                    json.dumps({"layout": self._layout, "bookmark": self._bookmark} | counts)
                )
                return True
        return False

    def _cancel_saving(self) -> None:
        if self._saving:
            self._saving.cancel()
            self._saving = None

    def _release(self) -> None:
        self._cancel_saving()
        if self._optimisation:
            self._optimisation.discard()
            self._optimisation = None
        shard, self._shard, self._bookmark = self._shard, None, None
        if shard:
            with suppress(Exception):
                shard.close()

    @contextmanager
    def _failures_as_outage(self) -> Iterator[None]:
        with self._lock:
            try:
                yield
            except UnavailableError:
                raise
            except Exception as error:  # Edge raises the base class.
                self._bookmark = None
                raise UnavailableError(
                    "The search index failed and will be built again. Check the data folder's free space."
                ) from error


def _any_of(field: str, values: Sequence[str]) -> edge.FieldCondition:
    return edge.FieldCondition(field, match=edge.MatchAny(list(values)))


def _nearest(vector: list[float] | Sparse) -> edge.Query:
    if isinstance(vector, Sparse):
        return edge.Query.Nearest(edge.SparseVector(*vector), using=SPARSE)
    return edge.Query.Nearest(vector, using=DENSE)
