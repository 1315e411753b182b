"""The chat page, and the widget that it shows."""

import hashlib
import json
from importlib.resources import files

from litestar import MediaType, Response, Router, get

from rejoinder.api.http import Call, allow
from rejoinder.platform.access import Access
from rejoinder.platform.settings import Settings

_SCRIPTS = "server.js", "conversation.js", "elements.js", "panel.js", "mount.js"
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; img-src data:; base-uri 'none'; "
    "form-action 'none'; require-trusted-types-for 'script'; frame-ancestors 'self'"
)
_ALWAYS = {"X-Content-Type-Options": "nosniff", "Cache-Control": "no-cache"}


def routes(settings: Settings) -> Router:
    page, script = _read("page.html"), _widget()
    page_headers = {"Content-Security-Policy": " ".join([_POLICY, *settings.allowed_origins])}
    version = f'"{hashlib.sha256(script.encode()).hexdigest()[:20]}"'

    @get("/", media_type=MediaType.HTML)
    async def chat_page() -> Response[str]:
        return Response(page, headers=_ALWAYS | page_headers)

    @get("/widget.js", media_type="text/javascript")
    async def widget_script(request: Call) -> Response[str]:
        headers = _ALWAYS | {"ETag": version, "Cross-Origin-Resource-Policy": "cross-origin"}
        if version in request.headers.get("if-none-match", ""):
            return Response("", status_code=304, headers=headers)
        return Response(script, headers=headers)

    return Router(
        "/", route_handlers=[chat_page, widget_script], opt=allow(Access.OPEN), include_in_schema=False
    )


def _widget() -> str:
    """One script in a scope of its own, less its indentation and comments."""
    style = " ".join(_read("widget.css").split())
    lines = (line.strip() for name in _SCRIPTS for line in _read(name).splitlines())
    code = "\n".join(line for line in lines if line and not line.startswith("//"))
    return f'(() => {{\n"use strict";\nconst STYLE = {json.dumps(style)};\n{code}\n}})();\n'


def _read(name: str) -> str:
    return (files("rejoinder") / "ui" / "widget" / name).read_text(encoding="utf-8")
