"""The script that Streamlit runs at each interaction."""

from pathlib import Path

import streamlit as st

from rejoinder.ui.debugger.parts import connected, register_pages
from rejoinder.ui.debugger.views import chat, context, conversations, flows, knowledge, overview

HERE = Path(__file__).parent
VIEWS = {
    "chat": chat.show,
    "conversations": conversations.show,
    "knowledge": knowledge.show,
    "flows": flows.show,
    "context": context.show,
    "overview": overview.show,
}

# No page has a Material icon, which Streamlit would fetch from Google for the browser's tab.
pages = {
    name: st.Page(connected(view), title=name.capitalize(), url_path=name, default=name == "chat")
    for name, view in VIEWS.items()
}
register_pages(pages)
page = st.navigation(list(pages.values()), position="top")
logo = (HERE / "logo.svg").read_text()
st.set_page_config(page_title=f"{page.title} · Rejoinder debugger", page_icon=logo, layout="wide")
st.logo(logo, size="large")
st.html(HERE / "debugger.css")
page.run()
