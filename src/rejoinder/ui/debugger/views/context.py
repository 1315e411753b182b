import json
from typing import Any

import streamlit as st

from rejoinder.client import Client, ClientError
from rejoinder.schemas.context import MAX_TTL_SECONDS, Namespace
from rejoinder.schemas.fields import MAX_ID_CHARACTERS
from rejoinder.ui.debugger.parts import (
    as_json,
    attempt,
    badge,
    button_row,
    counted,
    duration,
    empty,
    facts,
    pin,
    pinned,
    tag,
    toolbar,
)

_PAGE = 20
_NEW_TTL_SECONDS = 3600


def show(client: Client) -> None:
    with toolbar("Context"):
        st.text_input(
            "Session id",
            placeholder="Open any session by its id",
            icon=":material/search:",
            key="session sought",
            on_change=_open_typed,
            label_visibility="collapsed",
            width=340,
        )
    offset = st.session_state.setdefault("context offset", 0)
    page = client.insights.context_sessions(limit=_PAGE, offset=offset)
    first = page.sessions[0].session_id if page.sessions else None
    session_id = pinned("session") or first or st.session_state.get("pin conversation")
    if session_id is None and not offset:
        empty(
            "No session has context",
            "Context is JSON that your application or a flow keeps with a session for a while. "
            "To add some, type a session's id above.",
        )
        return
    sessions, namespaces = st.columns([1, 2], gap="medium")
    with sessions:
        with st.container(gap=None, key="list"):
            for position, entry in enumerate(page.sessions):
                about = facts(counted(entry.namespaces, "namespace"))
                if button_row(
                    str(position), entry.session_id, about, selected=entry.session_id == session_id
                ):
                    pin("session", entry.session_id)
                    st.rerun()
        if not page.sessions:
            empty("No session has context", "Add a namespace, and its session is listed here.")
        if offset or page.has_more:
            with st.container(horizontal=True):
                st.button("Previous", disabled=not offset, on_click=_turn_to, args=(offset - _PAGE,))
                st.button("Next", disabled=not page.has_more, on_click=_turn_to, args=(offset + _PAGE,))
    if session_id:
        with namespaces:
            _session(client, session_id)


def _open_typed() -> None:
    pin("session", st.session_state["session sought"].strip()[:MAX_ID_CHARACTERS] or None)
    st.session_state["session sought"] = ""


def _turn_to(offset: int) -> None:
    st.session_state["context offset"] = offset


def _session(client: Client, session_id: str) -> None:
    st.html(tag("h2.name", session_id))
    namespaces = client.context.list(session_id)
    for namespace in namespaces:
        if (payload := client.context.get(session_id, namespace.namespace)) is not None:
            _edit(client, session_id, namespace, payload)
    with (
        st.expander("Add a namespace", expanded=not namespaces),
        st.form(f"add {session_id} {len(namespaces)}", border=False),
    ):
        name = st.text_input("Namespace").strip()
        text = st.text_area("Keys and values, as JSON", '{\n  "plan": "premium"\n}')
        with st.container(horizontal=True, vertical_alignment="bottom"):
            seconds = st.number_input("Seconds to live", 1, MAX_TTL_SECONDS, _NEW_TTL_SECONDS, width=180)
            added = st.form_submit_button("Add", type="primary")
        if added:
            with attempt():
                if not name:
                    raise ClientError("Give the namespace a name.")
                client.context.merge(session_id, name, _parsed(text), seconds)
                st.rerun()


def _edit(client: Client, session_id: str, namespace: Namespace, stored: dict[str, Any]) -> None:
    name, shown = namespace.namespace, as_json(stored, 2)
    # A write by anyone moves the expiry, and so gives a fresh form.
    key = repr((session_id, name, namespace.expires_at))
    first_seen = st.session_state.setdefault(
        f"left {key}", min(max(namespace.ttl_seconds, 1), MAX_TTL_SECONDS)
    )
    with st.form(key):
        left = badge(
            f"{duration(namespace.ttl_seconds)} left", "warn" if namespace.ttl_seconds < 60 else "accent"
        )
        st.html(facts(tag("strong", name), left))
        text = st.text_area("JSON", shown, height="content", key=f"json {key}", label_visibility="collapsed")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            seconds = st.number_input(
                "Seconds to live", 1, MAX_TTL_SECONDS, first_seen, key=f"ttl {key}", width=180
            )
            save = st.form_submit_button("Save", type="primary")
            delete = st.form_submit_button("Delete", icon=":material/delete:")
        if save or delete:
            with attempt():
                if delete:
                    client.context.delete(session_id, name)
                else:
                    _replace(client, session_id, name, stored, _parsed(text), seconds)
                st.rerun()


def _replace(
    client: Client, session_id: str, name: str, stored: dict[str, Any], edited: dict[str, Any], seconds: int
) -> None:
    # The merge comes first: if the server refuses the new values, the old ones are still there.
    changed = {
        key: value
        for key, value in edited.items()
        if key not in stored or as_json(stored[key]) != as_json(value)
    }
    client.context.merge(session_id, name, changed, seconds)
    if stored.keys() - edited.keys():
        client.context.delete(session_id, name)
        client.context.merge(session_id, name, edited, seconds)


def _parsed(text: str) -> dict[str, Any]:
    try:
        payload = json.loads(text)
        json.dumps(payload, allow_nan=False, ensure_ascii=False).encode()
    except (ValueError, RecursionError) as error:
        raise ClientError(f"That is not valid JSON: {error}.") from None
    if not isinstance(payload, dict):
        raise ClientError('Write a JSON object, such as {"plan": "premium"}.')
    return payload
