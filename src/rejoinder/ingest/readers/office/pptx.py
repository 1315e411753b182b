"""PowerPoint: each slide's title, text, tables, chart data, diagrams and speaker's notes."""

from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from rejoinder.ingest.blocks import Block, Extracted
from rejoinder.ingest.readers.archive import Archive
from rejoinder.ingest.readers.office.number_format import shown
from rejoinder.ingest.readers.source import SourceFile
from rejoinder.ingest.readers.tables import document_table, one_line
from rejoinder.ingest.readers.text import join_lists

_TITLES = {"title", "ctrTitle"}
_FURNITURE = {"sldNum", "ftr", "hdr", "dt"}


def read_pptx(source: SourceFile) -> Extracted:
    archive = Archive(source)
    part = archive.main_part()
    relations = archive.relations(part)
    slides = [relations[entry.attrib["r:id"]].part for entry in archive.xml(part).findall("sldIdLst/sldId")]
    source.limits.check_pages(len(slides))
    blocks: list[Block] = []
    for number, slide in enumerate(slides, 1):
        content = list(_slide(archive, slide, f"slide {number}"))
        # Or else the slide would fall under the title of the one before.
        if content and content[0].kind != "heading":
            blocks.append(Block("heading", f"Slide {number}", level=1, place=f"slide {number}"))
        blocks += content
    return Extracted(join_lists(blocks), archive.title())


def _slide(archive: Archive, part: str, place: str) -> Iterator[Block]:
    relations = archive.relations(part)
    shapes = [shape for shape in archive.xml(part).iter() if shape.tag in ("sp", "graphicFrame")]
    for shape in sorted(shapes, key=lambda shape: _role(shape) not in _TITLES):
        if _role(shape) in _TITLES and _flat(shape):
            yield Block("heading", _flat(shape), level=1, place=place)
        elif (table := shape.find(".//tbl")) is not None:
            yield from document_table(_grid(table), place)
        elif (chart := shape.find(".//chart")) is not None:
            yield from _chart(archive.xml(relations[chart.attrib["r:id"]].part), place)
        elif (diagram := shape.find(".//relIds")) is not None:
            yield from _paragraphs(archive.xml(relations[diagram.attrib["r:dm"]].part), place, bulleted=True)
        elif _role(shape) not in _FURNITURE:
            yield from _paragraphs(shape, place, bulleted=_role(shape) in ("body", "obj"))
    for shape in archive.related(part, "notesSlide").iter("sp"):
        if _role(shape) == "body":
            yield from _paragraphs(shape, place, bulleted=False)


def _role(shape: Element) -> str:
    placeholder = shape.find("*/nvPr/ph")
    return "" if placeholder is None else placeholder.get("type", "obj")


def _text(paragraph: Element) -> str:
    return one_line("".join(" " if run.tag == "br" else run.findtext("t", "") for run in paragraph))


def _flat(shape: Element) -> str:
    return one_line(" ".join(map(_text, shape.iter("p"))))


def _paragraphs(shape: Element, place: str, *, bulleted: bool) -> Iterator[Block]:
    paragraphs = [(paragraph, text) for paragraph in shape.iter("p") if (text := _text(paragraph))]
    counts: Counter[int] = Counter()
    for paragraph, text in paragraphs:
        properties = next(paragraph.iter("pPr"), Element("pPr"))
        depth = min(int(properties.get("lvl", 0)), 8)
        counts = Counter({level: count for level, count in counts.items() if level <= depth})
        is_bulleted = bulleted and len(paragraphs) > 1 and properties.find("buNone") is None
        if (numbered := properties.find("buAutoNum")) is not None:
            yield Block(
                "list",
                f"{'  ' * depth}{int(numbered.get('startAt', 1)) + counts[depth]}. {text}",
                place=place,
            )
            counts[depth] += 1
        elif is_bulleted or properties.find("buChar") is not None:
            yield Block("list", f"{'  ' * depth}- {text}", place=place)
        else:
            yield Block("paragraph", text, place=place)


def _grid(table: Element) -> list[list[str]]:
    grid: list[list[str]] = []
    for row in table.findall("tr"):
        texts: list[str] = []
        for cell in row.findall("tc"):
            if cell.get("hMerge") in ("1", "true") and texts:
                texts.append(texts[-1])
            elif cell.get("vMerge") in ("1", "true") and grid and len(grid[-1]) > len(texts):
                texts.append(grid[-1][len(texts)])
            else:
                texts.append(_flat(cell))
        grid.append(texts)
    return grid


def _chart(chart: Element, place: str) -> Iterator[Block]:
    """A chart's title, and the figures that it draws as a table."""
    yield from (Block("paragraph", _flat(title), place=place) for title in chart.findall("chart/title"))
    series = list(chart.iter("ser"))
    if not series:
        return
    names = [each.findtext("tx//v") or f"Series {number}" for number, each in enumerate(series, 1)]
    columns = [_points(series[0], "cat", "xVal"), *(_points(each, "val", "yVal") for each in series)]
    rows = [[column.get(index, "") for column in columns] for index in sorted(set().union(*columns))]
    yield from document_table([["Category", *names], *rows], place, has_header=True)


def _points(series: Element, *tags: str) -> dict[int, str]:
    points = {}
    for data in (child for child in series if child.tag in tags):
        code = data.findtext(".//formatCode")
        for point in data.iter("pt"):
            text = point.findtext("v", "")
            is_number = code and text.lstrip("-").replace(".", "", 1).isdecimal()
            points[int(point.get("idx", 0))] = shown(float(text), code) if code and is_number else text
    return points
