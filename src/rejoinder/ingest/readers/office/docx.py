"""Word documents, as they read with every tracked change accepted."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from xml.etree.ElementTree import Element

from rejoinder.ingest.blocks import Block, Extracted
from rejoinder.ingest.readers.archive import Archive
from rejoinder.ingest.readers.lines import LIST_MARKER, list_item, raised, struck
from rejoinder.ingest.readers.office.styles import Numbering, Styles, is_on, value
from rejoinder.ingest.readers.source import SourceFile
from rejoinder.ingest.readers.tables import document_table, one_line
from rejoinder.ingest.readers.text import join_lists

_CHARACTERS = {"tab": " ", "ptab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_NOT_TEXT = {"del", "moveFrom", "pPr", "rPr", "rt"}
_CODE_STYLES = {"code", "source code", "html preformatted", "macro"}
_MAX_COLUMNS = 63  # Word's own limit.
_HEADING_CHARACTERS = 300


def read_docx(source: SourceFile) -> Extracted:
    archive = Archive(source)
    part = archive.main_part()
    document = archive.xml(part)
    blocks = join_lists(_mended(_Document(archive, part, document).blocks(document)))
    if document.find(".//altChunk") is not None:
        source.warn("Content embedded from other files is left out. Open the file in Word and save it again.")
    if not blocks and document.find(".//blip") is not None:
        source.warn("It holds only pictures. Save it as PDF to have them read by OCR.")
    return Extracted(blocks, archive.title())


class _Document:
    def __init__(self, archive: Archive, part: str, document: Element) -> None:
        self._styles = Styles(archive.related(part, "styles"))
        self._numbering = Numbering(archive.related(part, "numbering"))
        self._notes = {
            (f"{note.tag}Reference", note.get("id")): note
            for kind in ("footnotes", "endnotes")
            for note in archive.related(part, kind)
        }
        self._notes_seen = 0
        # Many writers make headings by hand, as a short bold paragraph.
        has_styled = any(map(self._styles.heading_level, document.iter("p")))
        self._handmade = set() if has_styled else set(filter(_is_bold, document.findall("body/p")))

    def blocks(self, container: Element) -> Iterator[Block]:
        for element in _children(container, "p", "tbl"):
            yield from self._paragraph(element) if element.tag == "p" else self._table(element)

    def _paragraph(self, paragraph: Element) -> Iterator[Block]:
        asides: list[Block] = []
        text = "".join(self._inline(paragraph, asides)).replace("\xad", "")
        if paragraph.find(".//strike") is not None:
            text = text.replace("~~~~", "")  # Word cuts a phrase into runs anywhere.
        style = self._styles.name(paragraph)
        depth = int(self._styles.inherited(paragraph, "numPr/ilvl") or 0)
        list_id = self._styles.inherited(paragraph, "numPr/numId")
        is_deleted = paragraph.find("pPr/rPr/del") is not None
        marker = self._numbering.next_marker(list_id, depth) if list_id and not is_deleted else ""
        line = one_line(f"{marker} {text}")
        # A table of contents only repeats the headings.
        if not text.strip() or style.startswith("toc "):
            pass
        elif (level := self._styles.heading_level(paragraph)) and len(line) <= _HEADING_CHARACTERS:
            yield Block("heading", line, level=level)
        elif (
            paragraph in self._handmade and len(line) < 80 and marker != "-" and not line.endswith((".", "!"))
        ):
            yield Block("heading", line, level=1)
        elif style in _CODE_STYLES:
            yield Block("code", text.rstrip())
        elif marker or LIST_MARKER.match(line):
            yield Block("list", "  " * depth + list_item(line))
        else:
            yield Block("paragraph", "\n".join(filter(None, map(one_line, text.split("\n")))))
        yield from asides

    def _inline(self, element: Element, asides: list[Block]) -> Iterator[str]:
        """The text of a paragraph. Its text boxes and notes go to `asides`."""
        for child in element:
            if child.tag == "t":
                is_raised = value(element, "rPr/vertAlign") == "superscript"
                text = raised(child.text or "") if is_raised else child.text or ""
                yield struck(text) if is_on(element, "rPr/strike") or is_on(element, "rPr/dstrike") else text
            elif child.tag in _CHARACTERS:
                yield _CHARACTERS[child.tag]
            elif child.tag == "txbxContent":
                asides += self.blocks(child)
            elif (note := self._notes.pop((child.tag, child.get("id")), None)) is not None:
                self._notes_seen += 1
                mark = f"[{self._notes_seen}]"
                asides.append(Block("paragraph", f"{mark} {self._flat(note)}"))
                yield mark
            elif child.tag not in _NOT_TEXT and not is_on(child, "rPr/vanish"):
                yield from self._inline(child, asides)

    def _table(self, table: Element) -> Iterator[Block]:
        rows = [row for row in _children(table, "tr") if row.find("trPr/del") is None]
        cells = [list(_children(row, "tc")) for row in rows]
        if len(rows) == 1 or all(len(row) < 2 for row in cells):
            yield from (block for row in cells for cell in row for block in self.blocks(cell))
            return
        grid: list[list[str]] = []
        nested: list[Block] = []
        for row, row_cells in zip(rows, cells, strict=True):
            texts = [""] * min(int(value(row, "trPr/gridBefore") or 0), _MAX_COLUMNS)
            for cell in row_cells:
                content = list(self.blocks(cell))
                nested += [block for block in content if block.kind == "table"]
                text = " ".join(block.text for block in content if block.kind != "table")
                if value(cell, "tcPr/vMerge") in ("", "continue") and grid and len(grid[-1]) > len(texts):
                    text = grid[-1][len(texts)]
                texts += [text] * min(int(value(cell, "tcPr/gridSpan") or 1), _MAX_COLUMNS)
            grid.append(texts)
        yield from document_table(grid, has_header=is_on(rows[0], "trPr/tblHeader"))
        yield from nested

    def _flat(self, container: Element) -> str:
        return one_line(" ".join(block.text for block in self.blocks(container)))


def _is_bold(paragraph: Element) -> bool:
    return all(is_on(run, "rPr/b") for run in paragraph.iter("r") if run.findtext("t", "").strip())


def _mended(blocks: Iterable[Block]) -> Iterator[Block]:
    """A document that was converted from PDF starts a new paragraph on each page, also within a sentence."""
    pieces: list[Block] = []
    for block in chain(blocks, [Block("code", "")]):
        last = pieces[-1] if pieces else None
        is_open = (
            last and last.kind in ("paragraph", "list") and len(last.text) > 200 and last.text[-1].isalpha()
        )
        if last and not (is_open and block.kind == "paragraph" and block.text[:1].islower()):
            yield replace(pieces[0], text=" ".join(piece.text for piece in pieces))
            pieces.clear()
        pieces.append(block)


def _children(container: Element, *tags: str) -> Iterator[Element]:
    """Children with these tags, looking through wrappers such as content controls."""
    for child in container:
        if child.tag in tags:
            yield child
        elif child.tag not in _NOT_TEXT:
            yield from _children(child, *tags)
