"""A web page's content, without what surrounds it on every page of its site."""

import re

from selectolax.lexbor import LexborHTMLParser, LexborNode

from rejoinder.ingest.blocks import Extracted
from rejoinder.ingest.readers.source import SourceFile
from rejoinder.ingest.readers.web.markup import parse
from rejoinder.ingest.readers.web.walk import html_blocks

_MENUS = "nav, [role=navigation], [role=search], [role=menu], [role=menubar], [role=dialog], dialog, .noprint"
_SURROUNDINGS = "header, footer, aside, [role=banner], [role=contentinfo], [role=complementary], #footer"
_CONTENT = "main, [role=main], article, section"
_MENU_NAME = re.compile(
    r"nav|menu|sidebar|breadcrumb|footer|header|editsection|catlinks|pagination|\b(?:toc|skip|jump|share|social|related)\b"
)
_CONSENT_NAME = re.compile(r"(?:cookie|consent)[-_]?(?:banner|bar|notice|consent|popup|modal)")


def read_html(source: SourceFile) -> Extracted:
    page = parse(source)
    title = page.css_first("head > title")
    if page.body is None:
        return Extracted([])
    _remove_menus(page)
    mains = [node for node in page.css(":is(main, [role=main])") if node.text(strip=True)]
    blocks = html_blocks(mains[0] if len(mains) == 1 else page.body)
    if not blocks and b"<script" in source.data:
        source.warn("Scripts are not run: if they build the page, save it from a browser once it has loaded.")
    return Extracted(blocks, title.text() if title else "")


def _remove_menus(page: LexborHTMLParser) -> None:
    in_content = {node.mem_id for node in page.css(f":is({_CONTENT}) :is({_SURROUNDINGS})")}
    # A page without such parts has its title block and its notes right among its paragraphs.
    if page.css_first("main, [role=main], article") is None:
        beside_text = {node.parent.mem_id for node in page.css("p") if node.parent}
        in_content |= {
            node.mem_id
            for node in page.css("header:has(h1), aside")
            if node.parent and node.parent.mem_id in beside_text and node.css_first("a[href]") is None
        }
    surroundings = [node for node in page.css(_SURROUNDINGS) if node.mem_id not in in_content]
    named = [node for node in page.css("body [class], body [id]") if _is_menu(node)]
    for node in [*page.css(_MENUS), *surroundings, *named]:
        if node.tag == "body" or node.css_first("main, [role=main], article"):
            continue
        if heading := node.css_first("h1"):
            node.insert_before(heading)
        node.decompose(recursive=False)


def _is_menu(node: LexborNode) -> bool:
    """A name is not enough: a restaurant's menu is content. It must be mostly links, too."""
    names = f"{node.attrs.get('class') or ''} {node.id or ''}".lower()
    if _CONSENT_NAME.search(names):
        return node.css_first("h1") is None
    if not _MENU_NAME.search(names) or node.tag in ("table", "tr", "td", "th", "h1", "h2", "h3", "h4"):
        return False
    linked = sum(len(link.text(strip=True)) for link in node.css("a[href]"))
    return linked > len(node.text(strip=True)) * 0.6 and node.css_first("h2 a, h3 a, h4 a") is None
