"""A server if there is one, and otherwise the store itself. Each is imported only if it is tried."""

import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import click

from rejoinder.ingest.feeding import Destination


@asynccontextmanager
async def open_chosen(url: str | None, key: str | None, data_dir: Path | None) -> AsyncIterator[Destination]:
    """A flag beats a variable, and a named store beats a server that merely happens to be running."""
    names_server = bool(url or (os.environ.get("REJOINDER_URL") and not data_dir))
    names_store = bool(
        data_dir or os.environ.get("REJOINDER_DATA_DIR") or os.environ.get("REJOINDER_DATABASE_URL")
    )
    if names_server or not names_store:
        from rejoinder.cli.ingesting.server import ServerDestination
        from rejoinder.client import Client, ServerUnreachableError

        with Client(url, key) as client:
            server = ServerDestination(client)
            try:
                await server.documents(None, 1, 0)
            except ServerUnreachableError:
                if names_server and not names_store:
                    raise
            else:
                click.secho(f"Using the server at {client.url}", dim=True, err=True)
                yield server
                return

    from rejoinder.ingest.jobs import open_destination
    from rejoinder.platform.logs import configure_logging
    from rejoinder.platform.settings import load_settings

    settings = load_settings(data_dir=data_dir)
    configure_logging("debug" if settings.log_level == "debug" else "warning")
    place = "PostgreSQL" if settings.database_url else settings.data_dir.absolute()
    click.secho(f"Using the store in {place}", dim=True, err=True)
    async with open_destination(settings) as store:
        yield store
