"""From bytes to a tree of what a browser would show."""

import re

from selectolax.lexbor import LexborHTMLParser, LexborNode

from rejoinder.ingest.readers.source import SourceFile

_DECLARED = re.compile(rb"""<(?:meta\s[^<>]*?charset|\?xml\s[^<>]*?encoding)\s*=\s*["']?\s*([\w-]+)""", re.I)
# XHTML may close these in the start tag. To an HTML parser, the rest of the file would be inside them.
_SELF_CLOSED = re.compile(r"<(title|script|style|textarea|iframe|a|video|audio)(?:\s[^<>]*+(?<=/)|/)>", re.I)
_NEVER_TEXT = (
    "script, style, noscript, template, svg, canvas, iframe, video, audio, select, textarea, "
    "annotation, rt, rp, a.headerlink, sup.reference, .mw-cite-backlink, "
    "form button:not([aria-expanded]):not([aria-controls])"
)
_HIDING_STYLE = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden", re.I)
_FOLD_NAME = re.compile(r"accordion|answer|collaps|faq|tab-?(?:content|pane)", re.I)


def parse(source: SourceFile) -> LexborHTMLParser:
    declared = _DECLARED.search(source.data[:4096])
    page = LexborHTMLParser(_SELF_CLOSED.sub("", source.text(declared[1].decode() if declared else None)))
    # Tabs and folded answers are hidden only until they are clicked.
    controlled = {
        name for node in page.css("[aria-controls]") for name in (node.attrs["aria-controls"] or "").split()
    }
    hidden = [
        node
        for node in page.css("body [hidden], body [style]")
        if ("hidden" in node.attrs or _HIDING_STYLE.search(node.attrs.get("style") or ""))
        and node.id not in controlled
        and not _is_folded(node)
    ]
    for node in [*page.css(_NEVER_TEXT), *hidden]:
        node.decompose(recursive=False)
    return page


def _is_folded(node: LexborNode) -> bool:
    if node.attrs.get("hidden") == "until-found" or node.attrs.get("role") in ("tabpanel", "region"):
        return True
    before = node.prev
    while before is not None and not before.is_element_node:
        before = before.prev
    is_asked = before is not None and before.tag == "button" and before.text(strip=True).endswith(("?", "？"))
    return is_asked or bool(_FOLD_NAME.search(node.attrs.get("class") or ""))
