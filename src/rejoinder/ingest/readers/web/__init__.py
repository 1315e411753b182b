"""HTML, alone or as the chapters of an EPUB."""

from rejoinder.ingest.readers.web.epub import read_epub
from rejoinder.ingest.readers.web.page import read_html

__all__ = ["read_epub", "read_html"]
