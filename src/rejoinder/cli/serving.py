"""The process around the server: logging, signals, the debugger and the first words that a newcomer reads."""

import gc
import json
import shlex
import signal
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import click

from rejoinder.api.app import create_app
from rejoinder.api.server import Server
from rejoinder.api.services import Services
from rejoinder.cli.debugger import debugger_beside
from rejoinder.platform.logs import configure_logging
from rejoinder.platform.settings import Settings
from rejoinder.platform.stores import lock_data_folder


def serve(settings: Settings, paths: Sequence[Path], *, with_ui: bool, sample_question: str) -> None:
    configure_logging(settings.log_level)
    # Said before a clash of ports, which another port would not mend.
    with lock_data_folder(settings):
        pass
    server = Server(create_app(settings, paths=paths), settings)
    # What start-up allocated lives as long as the process, and one turn alone passes the default threshold.
    gc.freeze()
    gc.set_threshold(20_000)
    gc.enable()
    with ExitStack() as stack:
        debugger_url = stack.enter_context(debugger_beside(server.url)) if with_ui else None

        def announce(services: Services) -> None:
            click.echo(_welcome(server.url, debugger_url, sample_question))

        # uvicorn raises a signal again once it has drained, which must not cut the shutdown short.
        signal.signal(signal.SIGTERM, lambda *_: server.stop())
        try:
            server.run(announce)
        except KeyboardInterrupt:
            click.echo("Stopped.", err=True)


def _welcome(url: str, debugger_url: str | None, question: str) -> str:
    places = {"Chat page": url, "API docs": f"{url}/docs", "Debugger": debugger_url}
    body = shlex.quote(json.dumps({"message": question}))
    return "\n".join(
        [
            f"\nRejoinder is ready at {url}\n",
            *(f"  {name:<10} {place}" for name, place in places.items() if place),
            f"\n  curl {url}/api/v1/chat -H 'Content-Type: application/json' -d {body}\n",
        ]
    )
