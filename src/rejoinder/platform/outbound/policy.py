"""Turns a call's templates into a request that stays on the allowed hosts."""

import os
import string
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any
from urllib.parse import quote

import httpx

from rejoinder.platform.outbound.calls import HttpCall, OutboundError, check_url
from rejoinder.platform.settings import Settings
from rejoinder.platform.templates import as_text, placeholders, render, render_value

_for_url = partial(quote, safe="", errors="replace")
_for_header = partial(quote, safe=string.punctuation + " ", errors="replace")
_SET_BY_THE_CLIENT = {"host", "content-length", "transfer-encoding", "accept-encoding"}


def build_request(
    call: HttpCall, values: Mapping[str, Any], settings: Settings, *, secrets: bool
) -> httpx.Request:
    try:
        address = render(check_url(call.url), values, _for_url)
        if {".", ".."} & set(address.partition("?")[0].split("/")):
            raise ValueError("a path may not hold . or ..")
        url = httpx.URL(address)
        require_allowed(url, settings)
        body = render_value(call.body, values)
        method = call.method.upper()
        if method == "GET" and isinstance(body, dict):
            url, body = url.copy_merge_params({key: as_text(item) for key, item in body.items()}), None
        names = {
            name.removeprefix("env.") for name in placeholders(dict(call.headers)) if name.startswith("env.")
        }
        if names and not secrets:
            raise OutboundError("Only the operator's own flows may use secrets.")
        header_values = {**values, "env": {name: _secret(name, url, settings) for name in names}}
        headers = httpx.Headers({"User-Agent": "rejoinder", "Accept-Encoding": "identity"})
        for name, template in call.headers.items():
            if name.lower() not in _SET_BY_THE_CLIENT:
                headers[name] = render(template, header_values, _for_header).strip()
        return httpx.Request(method, url, headers=headers, json=body)
    except (ValueError, httpx.InvalidURL) as error:
        cause = "it holds text that HTTP cannot carry" if isinstance(error, UnicodeError) else error
        raise OutboundError(f"The call cannot be made: {cause}.") from None


def require_allowed(url: httpx.URL, settings: Settings) -> None:
    if url.scheme not in ("http", "https") or not _listed(url, settings.outbound_hosts):
        raise OutboundError(f"The host {url.host} may not be called. Add it to REJOINDER_OUTBOUND_HOSTS.")


def _listed(url: httpx.URL, entries: Iterable[str]) -> bool:
    host = f"[{url.host}]" if ":" in url.host else url.host
    spellings = (host, f"{host}:{url.port or (443 if url.scheme == 'https' else 80)}")
    return any(
        entry == "*" or spelling == entry or (entry.startswith("*.") and spelling.endswith(entry[1:]))
        for entry in map(str.lower, entries)
        for spelling in spellings
    )


def _secret(name: str, url: httpx.URL, settings: Settings) -> str:
    grants = [entry.partition("@") for entry in settings.outbound_secrets]
    if not _listed(url, [host or "*" for granted, _, host in grants if granted == name]):
        raise OutboundError(
            f"The secret {name} may not be sent to {url.host}. "
            f"Add {name}@{url.host} to REJOINDER_OUTBOUND_SECRETS."
        )
    if not (secret := os.environ.get(name, "").strip()):
        raise OutboundError(f"The secret {name} is not set in the server's environment.")
    return secret
