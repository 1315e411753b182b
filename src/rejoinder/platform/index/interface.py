from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

DENSE = "dense"
SPARSE = "keywords"
KEYWORD_FIELDS = ("tenant", "knowledge_base", "document", "audience", "attributes")
"""The payload fields that a `Selection` may name. Each has a payload index."""

Hits = dict[str, float]
"""Chunk ids and their scores, best first."""


class Sparse(NamedTuple):
    indices: list[int]
    values: list[float]


class Bookmark(NamedTuple):
    """The last of SQL's changes that an index holds."""

    revision: int
    stamp: str


@dataclass(frozen=True, slots=True)
class Point:
    id: str
    dense: list[float]
    sparse: Sparse
    payload: Mapping[str, Any]
    """`KEYWORD_FIELDS` and `revision`."""


@dataclass(frozen=True, slots=True)
class Selection:
    """A tenant's points that meet every condition of any one alternative.

    A condition is a field and the values that it may have.
    """

    tenant: str
    alternatives: Sequence[Sequence[tuple[str, Sequence[str]]]]


class Index(Protocol):
    """Every call blocks. Queries may run beside each other and beside one writer."""

    def bookmark(self) -> Bookmark | None:
        """`None` for an index that is new, or whose contents cannot be trusted."""

    def clear(self) -> None: ...

    def upsert(self, points: Sequence[Point]) -> None: ...

    def delete_older(self, document_ids: Sequence[str], revision: int) -> None:
        """Delete these documents' points that were written for an earlier revision."""

    def advance(self, bookmark: Bookmark) -> None: ...

    def query(self, vectors: Sequence[list[float] | Sparse], selection: Selection, limit: int) -> list[Hits]:
        """The nearest points to each vector: by cosine for a dense one, by BM25 for a sparse one."""

    def check(self) -> None:
        """Raise `UnavailableError` unless the index exists and can be reached."""

    def close(self) -> None: ...
