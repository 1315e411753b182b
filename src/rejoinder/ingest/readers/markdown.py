"""Markdown. Only its block structure is parsed: inline markup and link targets stay as they were written."""

import re
from collections.abc import Iterator
from itertools import pairwise

from markdown_it import MarkdownIt
from markdown_it.token import Token

from rejoinder.ingest.blocks import Block, Extracted
from rejoinder.ingest.readers.lines import unwrap
from rejoinder.ingest.readers.source import SourceFile
from rejoinder.ingest.readers.text import join_lists
from rejoinder.platform.errors import TooLargeError

_MAX_NESTING = 100
# With these rules off, link definitions and HTML stay in the text as paragraphs.
_PARSER = MarkdownIt("js-default", {"maxNesting": _MAX_NESTING}).disable(["inline", "reference"])
_FRONT_MATTER = re.compile(r"---[ \t]*\n([\w-]+:.{0,10000}?)\n(?:---|\.\.\.)[ \t]*(?:\n|\Z)", re.DOTALL)
_TITLE = re.compile(r"^title:(.*)", re.MULTILINE | re.IGNORECASE)
# Google Docs and notebooks export each picture as megabytes of these letters.
_EMBEDDED = re.compile(r"(?<=;base64,)[A-Za-z0-9+/=]{200,}")
# A Mac types a no-break space when the Option key is still down from the #.
_HASHES = re.compile(r"^(#{1,6})\xa0", re.MULTILINE)
_CELL_BORDER = re.compile(r"(?<!\\)\|")


def read_markdown(source: SourceFile) -> Extracted:
    text, title, blocks = _EMBEDDED.sub("…", source.text()), "", []
    if front := _FRONT_MATTER.match(text):
        text = text[front.end() :]
        title = stated[1].strip().strip("\"'") if (stated := _TITLE.search(front[1])) else ""
        blocks.append(Block("code", front[1]))
    text = _HASHES.sub(r"\1 ", text)
    tokens = _PARSER.parse(text)
    if any(token.level >= _MAX_NESTING - 1 for token in tokens):
        raise TooLargeError(
            f"Lists or quotes are nested more than {_MAX_NESTING // 2 - 1} deep. Flatten them."
        )
    return Extracted(blocks + join_lists(_blocks(tokens, text.split("\n"))), title)


def _blocks(tokens: list[Token], lines: list[str]) -> Iterator[Block]:
    depth, marker = 0, ""
    for token, following in pairwise([*tokens, Token("end", "", 0)]):
        if marker and token.type != "paragraph_open":
            if marker != "- ":
                yield Block("list", marker.rstrip())
            marker = ""
        if token.type == "list_item_open":
            depth += 1
            marker = f"{token.info}{token.markup} " if token.info else "- "
        elif token.type == "list_item_close":
            depth -= 1
        elif token.type == "paragraph_open" and marker:
            yield Block("list", "  " * (depth - 1) + marker + " ".join(following.content.split()))
            marker = ""
        else:
            yield from _leaf(token, following, lines)


def _leaf(token: Token, following: Token, lines: list[str]) -> Iterator[Block]:
    if token.type == "heading_open":
        yield Block("heading", " ".join(following.content.split()), level=int(token.tag[1]))
    elif token.type == "paragraph_open":
        yield Block("paragraph", unwrap(following.content.split("\n")))
    elif token.type == "fence":
        yield Block("code", f"{token.markup}{token.info}\n{token.content.rstrip()}\n{token.markup}")
    elif token.type == "code_block":
        yield Block("code", token.content.rstrip())
    elif token.type == "table_open" and token.map:
        # From the source, because the parser drops the cells of a row that is longer than the header.
        header, _, *rows = lines[slice(*token.map)]
        yield Block("table", "\n".join(map(_row, [header, *rows])))


def _row(line: str) -> str:
    cells = _CELL_BORDER.split(line.lstrip("> \t").rstrip().removeprefix("|"))
    return " | ".join(cell.strip() for cell in (cells if cells[-1] else cells[:-1]))
