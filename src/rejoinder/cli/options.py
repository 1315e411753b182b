"""Options that several commands share."""

from pathlib import Path

import click

url = click.option("--url", help="The server's address.  [default: REJOINDER_URL, or http://127.0.0.1:8000]")
key = click.option("--key", help="An API key, if the server needs one.  [default: REJOINDER_API_KEY]")
agent = click.option("--agent", default="default", show_default=True, help="The agent to talk to.")
knowledge_bases = click.option(
    "--knowledge-base", "knowledge_bases", multiple=True, help="Search only this one; may be repeated."
)
data_dir = click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder that holds the store.  [default: REJOINDER_DATA_DIR, or data]",
)
