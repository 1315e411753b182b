"""One client for each browser tab, and a sentence for each way in which the server can fail it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import TypeVar

import streamlit as st

from rejoinder.client import ApiError, Client, ClientError
from rejoinder.ui.debugger.parts.markup import notice, tag

Found = TypeVar("Found")


def connected(view: Callable[[Client], None]) -> Callable[[], None]:
    @wraps(view)
    def run() -> None:
        try:
            view(_client())
        except ClientError as error:
            if _wants_key(error):
                _ask_for_key(error)
            else:
                notice(str(error))
                st.button("Try again", icon=":material/refresh:", key=f"retry {view.__name__}")

    return run


@contextmanager
def attempt() -> Iterator[None]:
    """An action that may be refused, after which the rest of the page is still drawn."""
    try:
        yield
    except ClientError as error:
        if _wants_key(error):
            raise
        notice(str(error))


def if_present(read: Callable[[str], Found], name: str | None) -> Found | None:
    """For a name from the address bar, which may be mistyped, or deleted or expired since."""
    try:
        return read(name) if name else None
    except ApiError as error:
        if error.status not in (400, 404, 410):
            raise
        return None


def _wants_key(error: ClientError) -> bool:
    return isinstance(error, ApiError) and (
        error.status == 401 or (error.status == 403 and _key() is not None)
    )


def _key() -> str | None:
    return st.session_state.get("key")


def _client() -> Client:
    if "client" not in st.session_state:
        url = st.secrets["rejoinder"]["url"]
        if not st.secrets["rejoinder"]["local"]:
            _require_keys(url)
        client = Client(url, _key())
        try:
            _prove_admin(client)
        except ClientError:
            client.close()
            raise
        st.session_state["client"] = client
    opened: Client = st.session_state["client"]
    return opened


def _prove_admin(client: Client) -> None:
    # Any route that only an admin may use would do.
    client.insights.context_sessions(limit=1)


def _require_keys(url: str) -> None:
    """Asks with no key, because a server that has none accepts whichever it is given."""
    try:
        with Client(url) as stranger:
            _prove_admin(stranger)
    except ApiError as error:
        if error.status == 401:
            return
        raise
    raise ClientError(
        "This debugger listens beyond loopback, and the server has no key to keep others out. "
        "Make one with `rejoinder keys create`, or leave out --host."
    )


def _ask_for_key(error: ClientError) -> None:
    if stale := st.session_state.pop("client", None):
        stale.close()
        st.rerun()
    with st.container(horizontal_alignment="center", key="gate"), st.form("key form", width=440):
        st.header("This server needs a key", anchor=False)
        advice = "Give an admin key. It is kept until you close or reload this tab. "
        st.html(tag("p.faint", advice, tag("code", "rejoinder keys create"), " makes one."))
        key = st.text_input("Key", type="password", autocomplete="off").strip()
        if _key():
            notice(str(error))
        if st.form_submit_button("Connect", type="primary") and key:
            # No key has other characters, and a header could not carry them.
            st.session_state["key"] = "".join(sign if "!" <= sign <= "~" else "?" for sign in key)
            st.rerun()
