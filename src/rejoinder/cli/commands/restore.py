from pathlib import Path

import click

from rejoinder.cli import options


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@options.data_dir
def command(file: Path, data_dir: Path | None) -> None:
    """Fill an empty store, SQLite or PostgreSQL, from the backup FILE."""
    from rejoinder.platform.backup import restore
    from rejoinder.platform.settings import load_settings

    rows = restore(load_settings(data_dir=data_dir), file)
    click.echo(
        f"Restored {file} (documents: {rows['documents']:,}, conversations: {rows['conversations']:,})."
    )
