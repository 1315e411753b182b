"""Starts the debugger, alone or beside a server."""

import errno
import multiprocessing
import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec

import click

from rejoinder.platform.errors import SetupError
from rejoinder.platform.extras import needs_extra

USUAL_PORT = 8501


def listen(host: str, port: int | None) -> socket.socket:
    """With no port, the usual one, or any other if that is taken. A browser that comes early waits."""
    if find_spec("streamlit") is None:
        raise SetupError(needs_extra("The debugger", "ui"))
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, USUAL_PORT if port is None else port), family=family)
    except OSError as error:
        if port is None and error.errno == errno.EADDRINUSE:
            return listen(host, 0)
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "there is no such host"
        raise SetupError(
            f"Cannot listen on {host}:{port or USUAL_PORT}: {cause}. Choose another --host or --port."
        ) from error


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def run_debugger(listener: socket.socket, server_url: str) -> None:
    with suppress(KeyboardInterrupt):
        from rejoinder.ui.debugger.serving import serve

        serve(listener, server_url)


@contextmanager
def debugger_beside(server_url: str) -> Iterator[str | None]:
    """Yields its address, or says why there is none: the server is of use without it."""
    try:
        listener = listen("127.0.0.1", None)
    except SetupError as error:
        click.echo(str(error), err=True)
        listener = None
    if listener is None:
        yield None
        return
    with listener:
        address = url_of(listener)
        process = multiprocessing.get_context("spawn").Process(target=_as_child, args=(listener, server_url))
        process.start()
    try:
        yield address
    finally:
        # It stores nothing, so there is nothing to wait for.
        process.kill()
        process.join()


def _as_child(listener: socket.socket, server_url: str) -> None:
    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    run_debugger(listener, server_url)
