"""Plain text. The words stay as they are and in their order."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby, zip_longest

from rejoinder.ingest.blocks import Block, Extracted
from rejoinder.ingest.readers.lines import LIST_MARKER, ends_sentence, list_item, unwrap
from rejoinder.ingest.readers.source import SourceFile

_UNDERLINE = re.compile(r"={3,}|-{3,}|~{3,}")
_HASH_HEADING = re.compile(r"(#{1,6}) +(\S.{0,120})")
_BARE_HEADING = re.compile(
    r"(?P<number>\d{1,2}(?:\.\d{1,2}){0,3}[.)]? ++)?"
    r"(?P<words>[^\W\d_]{2,20}+(?:[ &/'’-]{1,3}[^\W\d_]{1,20}+){0,4})"
)
_GUESSED_LEVEL = 6
"""Below every heading that is marked as one."""
_SHORTEST_PROSE = 60


def read_text(source: SourceFile) -> Extracted:
    return Extracted(text_blocks(source.text()))


def text_blocks(text: str) -> list[Block]:
    lines = groupby(text.splitlines(), lambda line: bool(line.strip()))
    runs = [list(run) for filled, run in lines if filled]
    blocks: list[Block] = []
    for run, following in zip_longest(runs, runs[1:]):
        # As the first block, a guessed heading would take the place of the file's name as the title.
        if blocks and following and len(run) == 1 and _is_heading(run[0].strip(), following):
            blocks.append(Block("heading", run[0].strip(), level=_GUESSED_LEVEL))
        else:
            blocks += _blocks(run)
    return join_lists(blocks)


def _is_heading(line: str, following: list[str]) -> bool:
    """A few words that stand alone: in capitals after a number, or above prose."""
    heading = _BARE_HEADING.fullmatch(line)
    if not heading or not heading["words"][0].isupper():
        return False
    if heading["number"]:
        return line.isupper()
    return len(" ".join(following)) > _SHORTEST_PROSE and ends_sentence(following[-1].rstrip())


def join_lists(blocks: Iterable[Block]) -> list[Block]:
    """Items with blank lines between them are still one list."""
    joined: list[Block] = []
    for (kind, place), run in groupby(blocks, lambda block: (block.kind, block.place)):
        group = list(run)
        if kind == "list":
            group = [Block("list", "\n".join(item.text for item in group), place=place)]
        joined += group
    return joined


def _blocks(lines: list[str]) -> Iterator[Block]:
    first = lines[0].strip()
    if len(lines) > 1 and len(first) <= 120 and _UNDERLINE.fullmatch(lines[1].strip()):
        yield Block("heading", first, level=1 if "=" in lines[1] else 2)
        lines = lines[2:]
    elif len(lines) == 1 and (heading := _HASH_HEADING.fullmatch(first)):
        yield Block("heading", heading[2], level=len(heading[1]))
        return
    for is_item, part in _parts(lines):
        if is_item:
            yield Block("list", list_item(" ".join(line.strip() for line in part)))
        else:
            yield Block("paragraph", unwrap(part))


def _parts(lines: list[str]) -> list[tuple[bool, list[str]]]:
    """Runs of lines, each a list item or a paragraph."""
    parts: list[tuple[bool, list[str]]] = []
    for index, line in enumerate(lines):
        in_item = bool(parts) and parts[-1][0]
        if LIST_MARKER.match(line.lstrip()) and (in_item or _opens_list(lines, index)):
            parts.append((True, [line]))
        elif not parts or (in_item and _leaves_item(parts[-1][1], line)):
            parts.append((False, [line]))
        else:
            parts[-1][1].append(line)
    return parts


def _opens_list(lines: list[str], index: int) -> bool:
    """A number or a dash can also land at the start of a line by wrapping."""
    before = lines[index - 1].strip() if index else ""
    return (
        len(before) < 45 or ends_sentence(before) or lines[index].lstrip().startswith(("1.", "1)", "*", "•"))
    )


def _leaves_item(item: list[str], line: str) -> bool:
    if _indent(line) > _indent(item[0]) or line.lstrip()[0].islower():
        return False
    return ends_sentence(item[-1].rstrip()) or len(item[-1]) < 45


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())
