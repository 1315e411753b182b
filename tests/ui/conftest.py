"""Real Chromium, pointed at servers that the tests start on loopback."""

import os
import shutil
import subprocess
import threading
from contextlib import ExitStack
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.servers import command_line, environment, reserved_port
from tests.ui.samples import KEY

_NAMES = "chromium", "chromium-browser", "google-chrome"
_FLAGS = "gpu", "quic", "background-networking", "component-update", "sync"
_PATIENCE_MS = 60_000


@pytest.fixture(scope="module")
def _blocking_fails():
    """Off here: Playwright keeps a loop running in the test's own thread, where blocking is right."""


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("TEST_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "No Chromium was found. Install it (apt-get install chromium), or give its path in TEST_CHROMIUM."
        )
    expect.set_options(timeout=_PATIENCE_MS)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(
            executable_path=path, args=[f"--disable-{flag}" for flag in _FLAGS]
        )
        yield launched
        launched.close()


@pytest.fixture
def open_page(browser):
    """Whatever else it tests, a page must not throw, break its policy, leave loopback or fetch the lure."""
    faults = []

    def check_request(request):
        if "lure" in request.url or not request.url.startswith(("http://127.0.0.1:", "data:", "blob:")):
            faults.append(request.url)

    with ExitStack() as stack:

        def open_page(**options):
            context = browser.new_context(**{"viewport": {"width": 1400, "height": 900}} | options)
            stack.callback(context.close)
            context.set_default_timeout(_PATIENCE_MS)
            context.on("request", check_request)
            context.on("weberror", lambda thrown: faults.append(str(thrown.error)))
            context.on(
                "console", lambda line: "Content Security Policy" in line.text and faults.append(line.text)
            )
            return context.new_page()

        yield open_page
    assert not faults


@pytest.fixture
def page(open_page):
    return open_page()


@pytest.fixture(scope="session")
def debugged_port():
    """The debugger shows whichever server listens here, so one start of Streamlit serves every test."""
    with reserved_port() as port:
        yield port


@pytest.fixture(scope="session")
def debugger(debugged_port):
    """Its address. It has a key in its environment, which it must never use."""
    command = command_line("ui", "--url", f"http://127.0.0.1:{debugged_port}", "--port", 0)
    with subprocess.Popen(
        command, env=environment({"api_key": KEY}), stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            yield process.stdout.readline().split()[-1]
        finally:
            process.kill()


class _Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


def _site(tmp_path_factory):
    """Another origin. `site.embedding(server, **data)` is the address of its page with the widget."""
    folder = tmp_path_factory.mktemp("site")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Quiet, directory=folder)) as host:
        host.origin = f"http://127.0.0.1:{host.server_port}"

        def embedding(server, **data):
            attributes = " ".join(f'data-{name.replace("_", "-")}="{value}"' for name, value in data.items())
            reachable = f"'self' {server.url} {server.ws_url}"
            policy = f"default-src 'self'; script-src {server.url}; connect-src {reachable}"
            (folder / "index.html").write_text(
                f'<!doctype html><meta name="viewport" content="width=device-width">'
                f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
                f'<h1>Shop</h1><script src="{server.url}/widget.js" {attributes} async></script>'
            )
            return host.origin

        host.embedding = embedding
        threading.Thread(target=host.serve_forever, args=(0.02,), daemon=True).start()
        yield host
        host.shutdown()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    yield from _site(tmp_path_factory)


@pytest.fixture
def other_site(tmp_path_factory):
    yield from _site(tmp_path_factory)
