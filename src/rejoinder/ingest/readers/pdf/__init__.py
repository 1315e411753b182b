"""PDF. PDFium says where each character is; lines, columns, tables and paragraphs follow from that."""

from rejoinder.ingest.readers.pdf.reader import read_pdf

__all__ = ["read_pdf"]
