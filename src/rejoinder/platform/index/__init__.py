"""The vector index: a copy of SQL's chunks, in Qdrant Edge or on a Qdrant server."""

from rejoinder.platform.index.interface import Bookmark, Hits, Index, Point, Selection, Sparse
from rejoinder.platform.index.keywords import Keywords
from rejoinder.platform.index.opening import open_index

__all__ = ["Bookmark", "Hits", "Index", "Keywords", "Point", "Selection", "Sparse", "open_index"]
