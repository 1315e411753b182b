import streamlit as st

from rejoinder.client import Client
from rejoinder.schemas.fields import MAX_ID_CHARACTERS
from rejoinder.schemas.insights import FoundConversation, FoundConversations
from rejoinder.ui.debugger.parts import (
    ago,
    badge,
    button_row,
    clipped,
    counted,
    empty,
    facts,
    go,
    notice,
    scrolling,
    tag,
    toolbar,
)
from rejoinder.ui.debugger.turns import Transcript, inspector

_CONTRACTS = None, "chat", "flow", "agents", "conversations", "openai"
_PAGE = 20


def show(client: Client) -> None:
    opened = st.query_params.get("id")
    transcript = Transcript.load(client, opened)
    if transcript:
        _step_through(client, transcript)
    else:
        _find(client, missing=bool(opened))


def _find(client: Client, *, missing: bool) -> None:
    with toolbar("Conversations"):
        text = st.text_input(
            "Search",
            placeholder="An id, a user, or words that were said",
            icon=":material/search:",
            type="search",
            key="sought",
            persist_state="session",
            label_visibility="collapsed",
            width=340,
        ).strip()[:MAX_ID_CHARACTERS]
        contract = st.selectbox(
            "Contract",
            _CONTRACTS,
            format_func=lambda name: f"Contract: {name or 'any'}",
            key="contract",
            persist_state="session",
            label_visibility="collapsed",
            width=220,
        )
    if missing:
        notice("That conversation no longer exists.", "warn")
    # One cursor for each page that led here.
    trail: list[str] = st.session_state.setdefault(f"trail {contract} {text}", [])
    page = client.insights.conversations(
        text, contract=contract, limit=_PAGE, cursor=trail[-1] if trail else None
    )
    with st.container(gap=None, key="list"):
        for position, conversation in enumerate(page.conversations):
            _entry(position, conversation)
    if not page.conversations:
        _nothing_found(page, narrowed=bool(text or contract or trail))
    if trail or page.cursor:
        with st.container(horizontal=True):
            st.button("Newer", disabled=not trail, on_click=trail.__delitem__, args=(-1,))
            st.button("Older", disabled=not page.cursor, on_click=trail.append, args=(page.cursor,))


def _entry(position: int, found: FoundConversation) -> None:
    about = facts(
        badge(found.contract),
        badge(found.state.capitalize(), "warn") if found.state in ("ENDED", "ERROR") else None,
        f"User {found.user_id}",
        f"Agent {found.agent_id}",
        counted(found.turns, "turn"),
        ago(found.updated_at),
        tag("code", found.id),
    )
    last = tag("p.line", clipped(found.last_message, 200), dir="auto")
    if button_row(f"{position}-{found.id}", found.first_message or "No message yet", last, about):
        Transcript.select(found.id, found.matching_turn)
        st.query_params["id"] = found.id
        st.rerun()


def _nothing_found(page: FoundConversations, *, narrowed: bool) -> None:
    if page.cursor:
        empty("Nothing in this stretch", "Press Older to search further back.")
    elif narrowed:
        empty("No conversation matches", "Try fewer words, or any contract.")
    else:
        empty(
            "No conversations yet",
            "Ask something on the Chat page. Those of the widget and the API appear here too.",
        )


def _step_through(client: Client, transcript: Transcript) -> None:
    info = transcript.info
    with toolbar("Conversation"):
        if st.button("All conversations", icon=":material/arrow_back:"):
            st.query_params.clear()
            st.rerun()
        if st.button("Context", icon=":material/data_object:"):
            go("context", session=info.id)
        if st.button("Continue in chat", icon=":material/chat:"):
            go("chat", conversation=info.id)
    talk, reasons = st.columns([2, 3], gap="medium")
    with talk:
        st.html(
            facts(
                badge(info.contract),
                f"User {info.user_id}",
                f"Agent {info.agent_id}",
                ago(info.updated_at),
                tag("code", info.id),
            )
        )
        with scrolling("transcript"):
            transcript.draw()
            if not transcript.turns:
                empty("No turns", "Every message of this conversation was undone.")
    with reasons:
        inspector(client, transcript)
