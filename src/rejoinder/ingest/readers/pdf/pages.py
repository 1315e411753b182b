"""Each page's text, from its text layer or else by OCR."""

from contextlib import closing

import pypdfium2.raw as pdfium
from pypdfium2 import PdfDocument, PdfiumError

from rejoinder.ingest.readers.pdf import ocr
from rejoinder.ingest.readers.pdf.content import Content, page_content
from rejoinder.ingest.readers.pdf.geometry import Page, Span
from rejoinder.ingest.readers.pdf.ligatures import restore_ligatures
from rejoinder.ingest.readers.pdf.ruled import laid_out
from rejoinder.ingest.readers.source import SourceFile
from rejoinder.platform.errors import SetupError
from rejoinder.platform.extras import needs_extra

# A scan may carry a stamp or a page number as real text.
_STAMP_CHARACTERS = 60
# So many shapes on a page without text are letters that were turned into outlines.
_OUTLINED_SHAPES = 100
_LISTED_PAGES = 10


def read_pages(document: PdfDocument, source: SourceFile) -> list[Page]:
    pages: list[Page] = []
    scans: list[int] = []
    damaged: list[int] = []
    for number in range(1, len(document) + 1):
        try:
            page, is_scan = _page(document, number)
        except PdfiumError:
            damaged.append(number)
            continue
        pages.append(page)
        if is_scan:
            scans.append(number)
            source.renew_time()
    if scans and not ocr.is_available():
        problem = f"a picture, not text ({_listed(scans)}). {needs_extra('Reading it by OCR', 'ocr')}"
        unread = {page.number for page in pages if not page.spans}.intersection(scans)
        if len(unread) > sum(bool(page.spans or page.tables) for page in pages):
            raise SetupError(f"The file is scanned: it holds {problem}")
        source.warn(f"Part of the file is left out: it is {problem}")
    elif scans:
        source.warn(f"Text was recognised by OCR and may have mistakes: {_listed(scans)}.")
    if damaged:
        source.warn(f"Corrupt pages are left out: {_listed(damaged)}.")
    restore_ligatures(pages)
    if garbled := [page.number for page in pages if any("\ufffd" in span.text for span in page.spans)]:
        source.warn(f"Symbols that their font does not identify are shown as \ufffd: {_listed(garbled)}.")
    return pages


def _page(document: PdfDocument, number: int) -> tuple[Page, bool]:
    if document.formenv:
        # What was typed into a form becomes text of the page.
        with closing(document[number - 1]) as form:
            pdfium.FPDFPage_Flatten(form.raw, pdfium.FLAT_NORMALDISPLAY)
    with closing(document[number - 1]) as page:
        content = page_content(page)
        text = "".join(word.text for word in content.words)
        is_garbled = len(text) > 20 and text.count("\ufffd") > len(text) * 0.3
        words = [] if is_garbled else content.words
        is_scan = is_garbled or _is_picture(content, len(text))
        if is_scan and ocr.is_available():
            spans = ocr.recognise(page)
            if _length(spans) > _length(words) * 1.5:
                return Page(number, page.get_height(), spans), True
            is_scan = False
    return laid_out(number, content.height, words, content.lines, content.turned), is_scan


def _is_picture(content: Content, characters: int) -> bool:
    if not characters:
        return content.picture_share > 0 or content.shapes > _OUTLINED_SHAPES
    return characters < _STAMP_CHARACTERS and content.picture_share > 0.7


def _length(spans: list[Span]) -> int:
    return sum(len(span.text) for span in spans)


def _listed(numbers: list[int]) -> str:
    more = f" and {len(numbers) - _LISTED_PAGES} more" if len(numbers) > _LISTED_PAGES else ""
    return f"page{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:_LISTED_PAGES]))}{more}"
