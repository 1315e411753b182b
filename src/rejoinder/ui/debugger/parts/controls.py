import math

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rejoinder.ui.debugger.parts.markup import Content, literal, tag
from rejoinder.ui.debugger.parts.wording import clipped


def toolbar(title: str) -> DeltaGenerator:
    """The page's title, with room for controls to its right."""
    bar = st.container(horizontal=True, vertical_alignment="center", key="toolbar")
    bar.title(title, anchor=False)
    return bar


def scrolling(name: str, *, follow: bool = False) -> DeltaGenerator:
    """The style sheet fits it to the window."""
    return st.container(key=f"pane-{name}", height=560, border=False, autoscroll=follow, gap="xsmall")


def button_row(key: str, title: str, *details: Content, selected: bool = False) -> bool:
    """An entry of a list, which can be pressed anywhere."""
    with st.container(key=f"row-{'on' if selected else 'off'}-{key}", gap=None):
        pressed = st.button(literal(clipped(title, 120)) or "(empty)", key=f"open {key}", type="tertiary")
        st.html(tag("div", details))
    return pressed


def page_offset(key: str, total: int, size: int) -> int:
    if total <= size:
        return 0
    pages = math.ceil(total / size)
    return (st.pagination(pages, key=f"page {key} {pages}", max_visible_pages=5) - 1) * size
