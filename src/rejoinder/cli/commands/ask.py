import click

from rejoinder.cli import options
from rejoinder.cli.terminal import show_reply


@click.command()
@click.argument("question", nargs=-1, required=True)
@options.url
@options.key
@options.agent
@click.option("--session", help="Continue this session.")
@options.knowledge_bases
@click.option("--json", "as_json", is_flag=True, help="Print the whole response as JSON.")
def command(
    question: tuple[str, ...],
    url: str | None,
    key: str | None,
    agent: str,
    session: str | None,
    knowledge_bases: tuple[str, ...],
    as_json: bool,
) -> None:
    """Ask one question, and print the answer with its sources."""
    from rejoinder.client import Client

    with Client(url, key) as client:
        reply = client.chat(
            " ".join(question), session, agent_id=agent, knowledge_bases=list(knowledge_bases) or None
        )
    if as_json:
        click.echo(reply.model_dump_json(indent=2))
    else:
        show_reply(reply)
