"""Cuts a document into chunks along its headings, sentences and rows, and embeds them."""

from rejoinder.ingest.chunking.chunker import Chunker
from rejoinder.platform.tables.chunks import Chunk

__all__ = ["Chunk", "Chunker"]
