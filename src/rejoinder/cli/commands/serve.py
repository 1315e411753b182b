import gc
from pathlib import Path

import click

from rejoinder.cli import options

_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)


@click.command()
@click.argument("paths", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--host", help="The address to listen on.  [default: 127.0.0.1]")
@click.option("--port", type=click.IntRange(0, 65535), help="The port to listen on.  [default: 8000]")
@options.data_dir
@click.option("--flows", type=_FOLDER, help="A folder of flow files.")
@click.option("--agents", type=_FOLDER, help="A folder of agent files.")
@click.option("--no-worker", is_flag=True, help="Leave ingestion to `rejoinder worker`.")
@click.option("--with-ui", is_flag=True, help="Start the debugger beside the server.")
@click.option("--sample-question", default="What do the documents say about pricing?", hidden=True)
def command(
    paths: tuple[Path, ...],
    host: str | None,
    port: int | None,
    data_dir: Path | None,
    flows: Path | None,
    agents: Path | None,
    no_worker: bool,
    with_ui: bool,
    sample_question: str,
) -> None:
    """Run the server, after ingesting any files and folders in PATHS."""
    # Imports make many objects and no garbage. `serve` turns collection back on once they are done.
    gc.disable()
    from rejoinder.platform.settings import load_settings

    settings = load_settings(
        host=host,
        port=port,
        data_dir=data_dir,
        flows_dir=flows,
        agents_dir=agents,
        worker=False if no_worker else None,
    )
    from rejoinder.cli.serving import serve

    serve(settings, paths, with_ui=with_ui, sample_question=sample_question)
