import click

from rejoinder.cli import options


@click.command()
@options.url
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--port", type=click.IntRange(0, 65535), help="The port to listen on.  [default: 8501, or a free one]"
)
def command(url: str | None, host: str, port: int | None) -> None:
    """Run the debugger for a server. It asks for a key if the server needs one."""
    from rejoinder.cli.debugger import listen, run_debugger, url_of
    from rejoinder.client import Client

    with Client(url) as client:
        server_url = client.url
    with listen(host, port) as listener:
        click.echo(f"The debugger for {server_url} is at {url_of(listener)}")
        run_debugger(listener, server_url)
