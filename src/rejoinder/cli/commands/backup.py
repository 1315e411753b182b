from pathlib import Path

import click

from rejoinder.cli import options


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@options.data_dir
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
def command(file: Path, data_dir: Path | None, force: bool) -> None:
    """Write the whole store to FILE, while servers go on using it."""
    from rejoinder.platform.backup import back_up
    from rejoinder.platform.settings import load_settings

    rows = back_up(load_settings(data_dir=data_dir), file, replace=force)
    click.echo(f"Wrote {file} (documents: {rows['documents']:,}, conversations: {rows['conversations']:,}).")
