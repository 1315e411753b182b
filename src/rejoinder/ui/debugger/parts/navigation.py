"""Moving between pages without a reload, which would forget the key."""

from collections.abc import Mapping
from typing import Any

import streamlit as st


def register_pages(pages: Mapping[str, Any]) -> None:
    st.session_state["pages"] = pages


def go(page: str, **pins: str) -> None:
    st.switch_page(st.session_state["pages"][page], query_params=pins)


def pinned(name: str) -> str | None:
    """A choice that shows in the address, to be shared, and outlasts a visit to another page."""
    value: str | None = st.query_params.get(name) or st.session_state.get(f"pin {name}")
    pin(name, value)
    return value


def pin(name: str, value: str | None) -> None:
    st.session_state[f"pin {name}"] = value
    if value is None:
        st.query_params.pop(name, None)
    elif st.query_params.get(name) != value:
        st.query_params[name] = value
