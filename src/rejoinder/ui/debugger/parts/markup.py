"""HTML in which every string is escaped.

Most of Streamlit reads its text as Markdown, which fetches images. So text from users, documents, flows and
the server is drawn through `tag`, or where it must be a control's label, through `literal`.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Literal

import streamlit as st
from markupsafe import Markup, escape

Content = str | Iterable["Content"] | None
Tone = Literal["plain", "good", "warn", "bad", "accent"]

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit makes emoji, icons and arrows of these even when they are escaped.
_SHORTHAND = re.compile(r"(?<=:)(?=[\w+-])|(?<=[-<>~])(?=[->=])")
_WORD_JOINER = "\u2060"


def tag(selector: str, *children: Content, **attributes: str) -> Markup:
    """`tag("p.faint", text)` is a paragraph of that class."""
    name, *classes = selector.split(".")
    if classes:
        attributes["class"] = " ".join(classes)
    written = "".join(f' {key.replace("_", "-")}="{escape(value)}"' for key, value in attributes.items())
    return Markup(f"<{name}{written}>{_joined(children)}</{name}>")


def _joined(content: Content) -> str:
    if content is None or isinstance(content, str):
        return escape(content or "")
    return "".join(_joined(child) for child in content)


def literal(text: str) -> str:
    """One line of Markdown that reads as `text`."""
    return _PUNCTUATION.sub(r"\\\g<0>", _SHORTHAND.sub(_WORD_JOINER, " ".join(text.split())))


def badge(text: str, tone: Tone = "plain") -> Markup:
    return tag(f"span.badge.{tone}", text)


def facts(*items: Content) -> Markup:
    return tag("div.facts", [tag("span", item) for item in items if item])


def section(title: str, *children: Content) -> Markup:
    return tag("section.part", tag("h3", title), children)


def passage(heading: Content, text: Content) -> Markup:
    return tag("div.passage", heading, tag("p.verbatim", text, dir="auto"))


def excerpt(text: str | None) -> Markup | None:
    """One line, which opens to the whole text."""
    return tag("details.excerpt", tag("summary", text, dir="auto")) if text else None


def meter(share: float, tone: Tone = "accent", *, start: float = 0, mark: float | None = None) -> Markup:
    """A bar over part of its track. All three positions run from 0 to 1."""
    bar = (
        tag(f"span.bar.{tone}", style=f"left:{start:.1%};width:{min(share, 1 - start):.1%}")
        if share
        else None
    )
    tick = None if mark is None else tag("span.tick", style=f"left:{mark:.1%}")
    return tag("span.meter", bar, tick, aria_hidden="true")


def table(
    columns: Sequence[str], rows: Iterable[Sequence[Content]], *, figures: Sequence[str] = ()
) -> Markup:
    """The columns named in `figures` are set to the right."""
    kinds = [".figure" if column in figures else "" for column in columns]
    head = tag(
        "tr", [tag(f"th{kind}", column, scope="col") for kind, column in zip(kinds, columns, strict=True)]
    )
    body = [
        tag("tr", [tag(f"td{kind}", cell) for kind, cell in zip(kinds, row, strict=True)]) for row in rows
    ]
    return tag("div.sheet", tag("table", tag("thead", head), tag("tbody", body)))


def notice(text: Content, tone: Tone = "bad") -> None:
    st.html(tag(f"div.notice.{tone}", text, role="alert" if tone == "bad" else "status"))


def empty(title: str, *advice: Content) -> None:
    st.html(tag("div.empty", tag("strong", title), tag("p", advice)))
