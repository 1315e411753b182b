"""From a tree of elements to blocks."""

from collections.abc import Iterator
from dataclasses import dataclass

from selectolax.lexbor import LexborNode

from rejoinder.ingest.blocks import Block
from rejoinder.ingest.readers.lines import raised, struck
from rejoinder.ingest.readers.tables import one_line
from rejoinder.ingest.readers.text import join_lists
from rejoinder.ingest.readers.web.table import holds_data, table_blocks

_HEADINGS = {f"h{level}": level for level in range(1, 7)}
_LISTS = {"ul", "ol", "menu"}
_BREAKS = {
    *_HEADINGS, *_LISTS, "address", "article", "aside", "blockquote", "body", "caption", "center", "dd",
    "details", "div", "dl", "dt", "fieldset", "figcaption", "figure", "footer", "form", "header", "hr",
    "legend", "li", "main", "p", "pre", "section", "summary", "table", "td", "th", "tr",
}  # fmt: skip
_STRUCK = {"del", "s", "strike"}
_MAX_INDENT = 8


def html_blocks(root: LexborNode) -> list[Block]:
    walk = _Walk()
    # A stack in place of recursion: tags that old pages never close nest thousands deep.
    stack = [(root, True)]
    while stack:
        node, entering = stack.pop()
        if not entering:
            walk.leave(node)
        elif walk.enter(node):
            stack.append((node, False))
            stack += [(child, True) for child in reversed(list(node.iter(include_text=True)))]
    walk.flush()
    return join_lists(walk.blocks)


@dataclass(slots=True)
class _List:
    next_number: int | None


class _Walk:
    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self._pieces: list[str] = []
        self._lists: list[_List] = []
        self._marker = ""
        self._level = 0

    def enter(self, node: LexborNode) -> bool:
        """Returns whether the node's children are still to be read."""
        tag = node.tag or ""
        if node.is_text_node:
            self._pieces.append((node.text_content or "").replace("\n", " "))
        elif tag == "br":
            self._pieces.append("\n")
        elif tag == "sup":
            self._pieces.append(raised(node.text()))
        elif tag in _STRUCK:
            self._pieces.append(struck(one_line(node.text(separator=" "))))
        elif tag in _BREAKS:
            self.flush()
            return self._enter_block(node, tag)
        else:
            return node.is_element_node
        return False

    def leave(self, node: LexborNode) -> None:
        if node.tag in _BREAKS:
            self.flush()
        if node.tag in _HEADINGS:
            self._level = 0
        elif node.tag in _LISTS:
            self._lists.pop()
        elif node.tag == "li":
            self._marker = ""
        elif node.tag == "button":
            self._pieces.append(" ")

    def flush(self) -> None:
        text = "".join(self._pieces).replace("\xad", "")
        self._pieces.clear()
        if not text.strip():
            return
        if self._level:
            self.blocks.append(Block("heading", one_line(text), level=self._level))
        elif self._marker:
            self.blocks.append(Block("list", self._marker + one_line(text)))
        else:
            lines = "\n".join(map(one_line, text.split("\n")))
            self.blocks += [Block("paragraph", part.strip()) for part in lines.split("\n\n") if part.strip()]
        self._marker = ""

    def _enter_block(self, node: LexborNode, tag: str) -> bool:
        if tag == "pre":
            self.blocks.append(Block("code", "".join(_preformatted(node)).strip("\n").rstrip()))
            return False
        if tag == "table" and holds_data(node):
            self.blocks += table_blocks(node, _cell_text)
            return False
        if tag in _HEADINGS:
            self._level = _HEADINGS[tag]
        elif tag in _LISTS:
            self._lists.append(_List(_number(node, "start", 1) if tag == "ol" else None))
        elif tag == "li":
            self._marker = "  " * min(len(self._lists) - 1, _MAX_INDENT) + self._next_marker(node)
        return True

    def _next_marker(self, item: LexborNode) -> str:
        if not self._lists or (expected := self._lists[-1].next_number) is None:
            return "- "
        number = _number(item, "value", expected)
        self._lists[-1].next_number = number + 1
        return f"{number}. "


def _number(node: LexborNode, attribute: str, default: int) -> int:
    stated = (node.attrs.get(attribute) or "").strip()
    return int(stated) if stated.isdecimal() and len(stated) < 10 else default


def _preformatted(node: LexborNode) -> Iterator[str]:
    for part in node.traverse(include_text=True):
        yield "\n" if part.tag == "br" else (part.text_content or "")


def _cell_text(cell: LexborNode) -> str:
    blocks = html_blocks(cell)
    return " ".join(
        "; ".join(item.strip().removeprefix("- ") for item in block.text.split("\n"))
        if block.kind == "list"
        else block.text
        for block in blocks
    )
