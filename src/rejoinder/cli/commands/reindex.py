from pathlib import Path

import click

from rejoinder.cli import options


@click.command()
@options.data_dir
def command(data_dir: Path | None) -> None:
    """Build the search index afresh from the database, whether or not a server is running."""
    import asyncio
    from contextlib import closing

    from rejoinder.platform.database import open_database
    from rejoinder.platform.database.opening import SQLITE_FILE
    from rejoinder.platform.documents import outdate_indexes
    from rejoinder.platform.logs import configure_logging
    from rejoinder.platform.settings import load_settings
    from rejoinder.platform.stores import DataFolderBusyError, open_stores

    settings = load_settings(data_dir=data_dir)
    configure_logging(settings.log_level)
    if not settings.database_url and not (settings.data_dir / SQLITE_FILE).exists():
        raise click.ClickException(
            f"There is no store in {settings.data_dir}. Name its folder with --data-dir."
        )

    async def rebuild() -> None:
        async with open_stores(settings) as stores:
            await stores.search.rebuild()

    try:
        asyncio.run(rebuild())
    except DataFolderBusyError:
        with closing(open_database(settings)) as database, database.transaction(writing=True) as session:
            outdate_indexes(session)
        click.echo("The running server is rebuilding its index. Searches wait until it has finished.")
    else:
        click.echo("The index was rebuilt.")
