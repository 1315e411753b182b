"""Opens a PDF and puts its pages together."""

import re
import threading
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing

import pypdfium2.raw as pdfium
from pypdfium2 import PdfDocument, PdfiumError

from rejoinder.ingest.blocks import Block, Extracted
from rejoinder.ingest.readers.lines import LIST_MARKER, list_item
from rejoinder.ingest.readers.pdf.aligned import lines_and_tables
from rejoinder.ingest.readers.pdf.columns import regions
from rejoinder.ingest.readers.pdf.furniture import remove_furniture
from rejoinder.ingest.readers.pdf.geometry import Page, Table
from rejoinder.ingest.readers.pdf.headings import Bookmark, mark_bookmarks, mark_prominent
from rejoinder.ingest.readers.pdf.hyphens import Joiner
from rejoinder.ingest.readers.pdf.pages import read_pages
from rejoinder.ingest.readers.pdf.paragraphs import Paragraph, mend_breaks, paragraphs
from rejoinder.ingest.readers.source import SourceFile
from rejoinder.ingest.readers.tables import Row, document_table, is_headless, labelled_values, one_line
from rejoinder.ingest.readers.text import join_lists
from rejoinder.platform.errors import InvalidInputError

# PDFium is not safe in threads, even with separate documents.
_PDFIUM = threading.Lock()
# What programs write in place of a title.
_NO_TITLE = re.compile(
    r"^(?:untitled|\(anonymous\)|microsoft \w+ - .*|powerpoint presentation)$|\.[a-z]{3,4}$", re.I
)
_MAX_BOOKMARKS_ON_A_PAGE = 100


def read_pdf(source: SourceFile) -> Extracted:
    with _PDFIUM, closing(_open(source)) as document:
        source.limits.check_pages(len(document))
        document.init_forms()
        pages = read_pages(document, source)
        outline = _outline(document, {page.number: page.height for page in pages})
        title = _title(document)
    sizes: Counter[float] = Counter()
    for span in (span for page in pages for span in page.spans):
        sizes[round(span.size, 1)] += len(span.text)
    body_size = max(sizes, key=sizes.__getitem__, default=10)
    remove_furniture(pages, body_size)
    joiner = Joiner(span.text for page in pages for span in page.spans)
    items = [item for page in pages for item in _items(page, outline[page.number])]
    mark_prominent(items, body_size)
    return Extracted(join_lists(_blocks(mend_breaks(items), joiner)), title)


def _open(source: SourceFile) -> PdfDocument:
    # One password is given for a whole folder, and PDFium rejects it for a file that opens without any.
    for password in dict.fromkeys((source.options.password, None)):
        try:
            return PdfDocument(source.data, password=password)
        except PdfiumError as error:
            if error.err_code == pdfium.FPDF_ERR_SECURITY:
                raise InvalidInputError(
                    "The file is encrypted with a certificate or DRM. Use a copy that is not."
                ) from None
            if error.err_code != pdfium.FPDF_ERR_PASSWORD:
                raise
    raise source.locked()


def _title(document: PdfDocument) -> str:
    try:
        title: str = document.get_metadata_value("Title").strip()
    except UnicodeError:
        return ""
    return "" if _NO_TITLE.search(title) else title


def _outline(document: PdfDocument, heights: dict[int, float]) -> dict[int, list[Bookmark]]:
    outline = defaultdict(list)
    for entry in document.get_toc():
        destination = entry.get_dest()
        index = destination.get_index() if destination else None
        if index is not None and index + 1 in heights and (title := one_line(entry.get_title())):
            mode, view = destination.get_view()
            y = view[1] if mode == pdfium.PDFDEST_VIEW_XYZ and len(view) > 1 else 0
            outline[index + 1].append(Bookmark(title, entry.level + 1, heights[index + 1] - y if y else 0))
    return outline


def _items(page: Page, bookmarks: list[Bookmark]) -> list[Paragraph | Table]:
    items = [
        item
        for region in regions([*page.spans, *page.tables])
        for item in paragraphs(page.number, list(lines_and_tables(region, page.rules)))
    ]
    if items:
        mark_bookmarks(items, bookmarks[:_MAX_BOOKMARKS_ON_A_PAGE], page.number)
    if page.turned:
        items.append(Paragraph(page.number, page.height, 0, False, [page.turned]))
    for item in items:
        item.page = page.number
    return items


def _blocks(items: list[Paragraph | Table], joiner: Joiner) -> Iterator[Block]:
    last: Table | None = None
    for item in items:
        place = f"page {item.page}"
        if isinstance(item, Table):
            item.rows = [[joiner.join(cell.split("\n")) for cell in row] for row in item.rows]
            if last and _runs_on(last, item):
                item.rows.insert(0, last.rows[0])
            yield from (
                [labelled_values(item.rows, place)] if _is_pairs(item) else document_table(item.rows, place)
            )
        elif item.level:
            yield Block("heading", joiner.join(item.lines), level=item.level, place=place)
        elif LIST_MARKER.match(text := joiner.join(item.lines)):
            yield Block("list", list_item(text), place=place)
        else:
            yield Block("paragraph", text, place=place)
        if isinstance(item, Table):
            last = item
        # The end of a cell that the page cut off does not end its table.
        elif not (item.opens_region and item.lines[0][0].islower()):
            last = None


def _is_pairs(table: Table) -> bool:
    """A short list of references and their meanings, whose first line is no header."""
    return len(table.rows[0]) == 2 and len(table.rows) < 12 and any(map(str.isdigit, table.rows[0][0]))


def _runs_on(last: Table, table: Table) -> bool:
    """Whether a table carries on from the page before without repeating its header."""
    same_shape = len(last.rows[0]) == len(table.rows[0]) and abs(last.left - table.left) < 20
    has_new_header = Row(last.rows[-1]).has_values and not Row(table.rows[0]).has_values
    lacks_header = table.rows[0] != last.rows[0] and not has_new_header
    # A first row of data, repeated, would be a row that the page does not have.
    had_header = not _is_pairs(last) and not is_headless([Row(row) for row in last.rows[:2] if any(row)])
    return table.page == last.page + 1 and same_shape and lacks_header and had_header
