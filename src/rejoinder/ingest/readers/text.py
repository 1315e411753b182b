"""Plain text. The words stay as they are and in their order."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from rejoinder.ingest.blocks import Block, Extracted
from rejoinder.ingest.readers.lines import LIST_MARKER, ends_sentence, list_item, unwrap
from rejoinder.ingest.readers.source import SourceFile

_UNDERLINE = re.compile(r"={3,}|-{3,}|~{3,}")
_HASH_HEADING = re.compile(r"(#{1,6}) +(\S.{0,120})")
_NUMBERED_LINE = re.compile(r"\d{1,2}(?:\.\d{1,2}){0,3}[.)]? ++[^\W\d_].{2,80}")
_NUMBERED_LEVEL = 6
"""Below every heading that is marked as one."""


def read_text(source: SourceFile) -> Extracted:
    return Extracted(text_blocks(source.text()))


def text_blocks(text: str) -> list[Block]:
    lines = groupby(text.splitlines(), lambda line: bool(line.strip()))
    runs = [list(run) for filled, run in lines if filled]
    headings = _numbered_headings(runs)
    blocks: list[Block] = []
    for at, run in enumerate(runs):
        # As the first block, a heading would take the place of the file's name as the title.
        is_heading = at > 0 and at in headings
        blocks += [Block("heading", run[0].strip(), level=_NUMBERED_LEVEL)] if is_heading else _blocks(run)
    return join_lists(blocks)


def _numbered_headings(runs: list[list[str]]) -> set[int]:
    """Places of lines such as `3. CLEANING`. All or none, as the steps of a procedure can look the same."""
    lone = {at for at, run in enumerate(runs) if len(run) == 1 and _NUMBERED_LINE.fullmatch(run[0].strip())}
    are_headings = len(lone) > 1 and all(
        runs[at][0].isupper() and at + 1 not in lone and not (at and runs[at - 1][-1].rstrip().endswith(":"))
        for at in lone
    )
    return lone if are_headings else set()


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
