"""A Qdrant server, 1.16 or later, which any number of replicas may share."""

import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from qdrant_client import QdrantClient, models
from qdrant_client.common.client_exceptions import QdrantException
from qdrant_client.http.exceptions import ApiException

from rejoinder.platform.errors import SetupError, UnavailableError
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
from rejoinder.platform.settings import Settings

_QUERY_SECONDS = 5
_WRITE_SECONDS = 60
# Writes go through a shard's leader, so that its copies apply an upsert and a later delete in that order.
_ORDERING = models.WriteOrdering.MEDIUM


class ServerIndex:
    """The collection's name holds the layout, so replicas with different models never mix vectors."""

    def __init__(self, settings: Settings, layout: str, dimensions: int) -> None:
        self._settings = settings
        self._dimensions = dimensions
        self._name = f"{settings.qdrant_collection}-{layout}"
        key = settings.qdrant_api_key.get_secret_value() if settings.qdrant_api_key else None
        try:
            # Without `port=None`, a URL that names no port would get 6333 and not its scheme's.
            self._client = QdrantClient(
                settings.qdrant_url, port=None, api_key=key, timeout=_QUERY_SECONDS, check_compatibility=False
            )
        except ValueError as error:
            raise SetupError("REJOINDER_QDRANT_URL must look like http://localhost:6333.") from error

    def bookmark(self) -> Bookmark | None:
        with _failures_as_outage():
            if not self._client.collection_exists(self._name):
                return None
            saved = (self._client.get_collection(self._name).config.metadata or {}).get("bookmark")
        return Bookmark(*saved) if saved else None

    def clear(self) -> None:
        with _failures_as_outage():
            if self._client.collection_exists(self._name):
                self._client.delete_collection(self._name, timeout=_WRITE_SECONDS)
            self._client.create_collection(
                self._name,
                vectors_config={
                    DENSE: models.VectorParams(size=self._dimensions, distance=models.Distance.DOT)
                },
                sparse_vectors_config={SPARSE: models.SparseVectorParams(modifier=models.Modifier.IDF)},
                shard_number=self._settings.qdrant_shards,
                replication_factor=self._settings.qdrant_replicas,
                timeout=_WRITE_SECONDS,
            )
            # Every filtered field has an index: strict mode, the default in Qdrant Cloud, demands it.
            for field in KEYWORD_FIELDS:
                schema = models.KeywordIndexParams(
                    type=models.KeywordIndexType.KEYWORD, is_tenant=field == "tenant"
                )
                self._client.create_payload_index(self._name, field, schema, timeout=_WRITE_SECONDS)
            self._client.create_payload_index(
                self._name, "revision", models.PayloadSchemaType.INTEGER, timeout=_WRITE_SECONDS
            )

    def upsert(self, points: Sequence[Point]) -> None:
        converted = [
            models.PointStruct(
                id=str(uuid.UUID(point.id)),
                vector={DENSE: point.dense, SPARSE: models.SparseVector(**point.sparse._asdict())},
                payload={**point.payload},
            )
            for point in points
        ]
        with _failures_as_outage():
            self._client.upsert(self._name, converted, wait=True, ordering=_ORDERING, timeout=_WRITE_SECONDS)

    def delete_older(self, document_ids: Sequence[str], revision: int) -> None:
        older = models.FieldCondition(key="revision", range=models.Range(lt=revision))
        stale = models.FilterSelector(filter=models.Filter(must=[_any_of("document", document_ids), older]))
        with _failures_as_outage():
            self._client.delete(self._name, stale, wait=True, ordering=_ORDERING, timeout=_WRITE_SECONDS)

    def advance(self, bookmark: Bookmark) -> None:
        with _failures_as_outage():
            self._client.update_collection(
                self._name, metadata={"bookmark": [*bookmark]}, timeout=_WRITE_SECONDS
            )

    def query(self, vectors: Sequence[list[float] | Sparse], selection: Selection, limit: int) -> list[Hits]:
        wanted = models.Filter(
            must=[_any_of("tenant", [selection.tenant])],
            should=[
                models.Filter(must=[_any_of(*condition) for condition in conditions])
                for conditions in selection.alternatives
            ],
        )
        requests = [
            models.QueryRequest(
                query=models.SparseVector(**vector._asdict()) if isinstance(vector, Sparse) else vector,
                using=SPARSE if isinstance(vector, Sparse) else DENSE,
                filter=wanted,
                limit=limit,
            )
            for vector in vectors
        ]
        with _failures_as_outage():
            found = self._client.query_batch_points(self._name, requests)
        return [{uuid.UUID(str(point.id)).hex: point.score for point in each.points} for each in found]

    def check(self) -> None:
        with _failures_as_outage():
            exists = self._client.collection_exists(self._name)
        if not exists:
            raise UnavailableError("Qdrant has lost the index, which will be built again. Try again shortly.")

    def close(self) -> None:
        self._client.close()


def _any_of(field: str, values: Sequence[str]) -> models.FieldCondition:
    return models.FieldCondition(key=field, match=models.MatchAny(any=list(values)))


@contextmanager
def _failures_as_outage() -> Iterator[None]:
    try:
        yield
    except (ApiException, QdrantException) as error:
        status = getattr(error, "status_code", None)
        if status in (401, 403):
            raise SetupError(
                "Qdrant refused the API key. Set REJOINDER_QDRANT_API_KEY to one that may write."
            ) from error
        cause = f"answered with status {status}" if status else "cannot be reached"
        raise UnavailableError(f"Qdrant {cause}. Try again shortly.") from error
