from pathlib import Path

import click

from rejoinder.cli import options


def _pairs(
    _context: click.Context, _option: click.Parameter, given: tuple[str, ...]
) -> dict[str, str] | None:
    if not all(pair.find("=") > 0 for pair in given):
        raise click.BadParameter("write KEY=VALUE, such as team=sales")
    return dict(pair.split("=", 1) for pair in given) or None


@click.command()
@click.argument("sources", nargs=-1, required=True, metavar="PATH|URL...")
@click.option("--knowledge-base", default="default", show_default=True, help="The knowledge base to add to.")
@click.option(
    "--metadata",
    multiple=True,
    metavar="KEY=VALUE",
    callback=_pairs,
    help="Text to filter by; may be repeated.",
)
@click.option("--password", help="Opens protected files.")
@click.option("--encoding", help="The encoding of text files, if it is misjudged.")
@click.option("--sync", is_flag=True, help="Also remove documents whose files have left these folders.")
@click.option("--allow-empty", is_flag=True, help="Let --sync remove everything of a folder that is empty.")
@click.option("--force", is_flag=True, help="Read unchanged files too.")
@click.option("--if-empty", is_flag=True, help="Do nothing if the store has any document.")
@options.url
@options.key
@options.data_dir
def command(
    sources: tuple[str, ...],
    knowledge_base: str,
    metadata: dict[str, str] | None,
    password: str | None,
    encoding: str | None,
    sync: bool,
    allow_empty: bool,
    force: bool,
    if_empty: bool,
    url: str | None,
    key: str | None,
    data_dir: Path | None,
) -> None:
    """Add files, folders and web pages, whether or not a server is running."""
    from pydantic import ValidationError

    from rejoinder.cli.ingesting import Plan, ingest
    from rejoinder.schemas.knowledge import UploadOptions

    try:
        labels = UploadOptions(
            knowledge_base=knowledge_base,
            metadata=metadata,
            password=password,
            encoding=encoding,
            force=force,
        )
    except ValidationError as error:
        fault = error.errors()[0]
        raise click.BadParameter(fault["msg"], param_hint=f"--{fault['loc'][0]}".replace("_", "-")) from None
    try:
        succeeded = ingest(Plan(sources, labels, sync, allow_empty, if_empty), url, key, data_dir)
    except KeyboardInterrupt:
        raise click.ClickException(
            "Stopped. Files already sent stay queued; run it again for the rest."
        ) from None
    raise SystemExit(0 if succeeded else 1)
