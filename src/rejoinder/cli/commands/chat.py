from contextlib import suppress
from typing import TYPE_CHECKING

import click

from rejoinder.cli import options
from rejoinder.cli.terminal import printable, show_reply

if TYPE_CHECKING:
    from rejoinder.client import Client


@click.command()
@options.url
@options.key
@options.agent
@click.option("--session", help="Continue this session.")
def command(url: str | None, key: str | None, agent: str, session: str | None) -> None:
    """Chat in the terminal, with /undo, /redo and /quit."""
    from rejoinder.client import ApiError, Client

    with suppress(ImportError):
        import readline  # noqa: F401 (gives input() line editing and history)

    with Client(url, key) as client:
        if session is None:
            started = client.conversations.start(agent)
            session = started.conversation_id
            click.echo(printable(started.greeting))
        click.secho(f"Session {session}. Commands: /undo, /redo, /quit.", dim=True)
        with suppress(EOFError, KeyboardInterrupt):
            while (line := input("\n> ").strip()) not in ("/quit", "/exit"):
                try:
                    _respond(client, session, agent, line)
                except ApiError as error:
                    click.secho(printable(str(error)), fg="red", err=True)


def _respond(client: "Client", session: str, agent: str, line: str) -> None:
    if line == "/undo":
        client.agents.undo(session)
        click.echo("Undone.")
    elif line == "/redo":
        client.agents.redo(session)
        click.echo("Redone.")
    elif line:
        show_reply(client.chat(line, session, agent_id=agent))
