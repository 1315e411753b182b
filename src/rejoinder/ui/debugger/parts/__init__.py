"""What the pages are made of."""

from rejoinder.ui.debugger.parts.connection import attempt, connected, if_present
from rejoinder.ui.debugger.parts.controls import button_row, page_offset, scrolling, toolbar
from rejoinder.ui.debugger.parts.markup import (
    Content,
    badge,
    empty,
    excerpt,
    facts,
    literal,
    meter,
    notice,
    passage,
    section,
    table,
    tag,
)
from rejoinder.ui.debugger.parts.navigation import go, pin, pinned, register_pages
from rejoinder.ui.debugger.parts.wording import ago, as_json, clipped, counted, duration, milliseconds

__all__ = [
    "Content",
    "ago",
    "as_json",
    "attempt",
    "badge",
    "button_row",
    "clipped",
    "connected",
    "counted",
    "duration",
    "empty",
    "excerpt",
    "facts",
    "go",
    "if_present",
    "literal",
    "meter",
    "milliseconds",
    "notice",
    "page_offset",
    "passage",
    "pin",
    "pinned",
    "register_pages",
    "scrolling",
    "section",
    "table",
    "tag",
    "toolbar",
]
