import shlex
import shutil
from pathlib import Path

import click

_STARTER = Path(__file__).parent.parent / "starter"


@click.command()
@click.argument("folder", default=".", type=click.Path(file_okay=False, path_type=Path))
def command(folder: Path) -> None:
    """Write a starter agent, flow and document into FOLDER."""
    names = sorted(file.relative_to(_STARTER) for file in _STARTER.rglob("*") if file.is_file())
    if taken := [str(folder / name) for name in names if (folder / name).exists()]:
        raise click.ClickException(f"Nothing was written, because {taken[0]} exists. Name another folder.")
    try:
        for name in names:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(_STARTER / name, folder / name)
            click.echo(f"Wrote {folder / name}")
    except OSError as error:
        raise click.ClickException(f"{error.filename} cannot be written: {error.strerror}.") from error
    serve = [
        "rejoinder",
        "serve",
        folder / "documents",
        "--agents",
        folder / "agents",
        "--flows",
        folder / "flows",
    ]
    click.echo(f"\nStart it:  {shlex.join(map(str, serve))}\nThen chat: rejoinder chat --agent assistant")
