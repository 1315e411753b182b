from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import click

from rejoinder.cli import options
from rejoinder.cli.terminal import printable

if TYPE_CHECKING:
    from rejoinder.platform.access import Caller, Keys

T = TypeVar("T")


def _as_operator(data_dir: Path | None, work: "Callable[[Keys, Caller], Awaitable[T]]") -> T:
    """Works on the database itself, so that it can make the first key, or replace a lost one."""
    import asyncio
    from contextlib import closing

    from rejoinder.platform.access import Caller, Keys
    from rejoinder.platform.database import open_database
    from rejoinder.platform.settings import load_settings

    settings = load_settings(data_dir=data_dir)

    async def run(keys: Keys) -> T:
        return await work(keys, Caller())

    with closing(open_database(settings)) as database:
        return asyncio.run(run(Keys(database, settings)))


@click.group()
def command() -> None:
    """Create, list and revoke API keys, whether or not a server is running."""


@command.command()
@click.option("--tenant", default="default", show_default=True, help="Whose data the key reaches.")
@click.option("--role", type=click.Choice(["admin", "ingest", "chat"]), default="admin", show_default=True)
@click.option("--name", default="", help="A reminder of what the key is for.")
@options.data_dir
def create(tenant: str, role: str, name: str, data_dir: Path | None) -> None:
    """Make a key and print it, once. From then on every request needs a key."""
    from rejoinder.schemas.fields import MAX_ID_CHARACTERS

    if not tenant.strip() or len(tenant) > MAX_ID_CHARACTERS:
        raise click.BadParameter(
            f"give a name of 1 to {MAX_ID_CHARACTERS} characters.", param_hint="--tenant"
        )
    key, secret = _as_operator(data_dir, lambda keys, caller: keys.create(caller, tenant, role, name))
    click.echo(f"Key {key.id}, {role} of the tenant {tenant}. It is not shown again:", err=True)
    click.echo(secret)


@command.command("list")
@options.data_dir
def list_keys(data_dir: Path | None) -> None:
    """Print each key's id, date, role, tenant and name."""
    listed = _as_operator(data_dir, lambda keys, caller: keys.visible_to(caller))
    for key in listed:
        click.echo(
            printable(
                f"{key.id}  {key.created_at:%Y-%m-%d}  {key.role:<6}  {key.tenant}  {key.name}".rstrip()
            )
        )
    if not listed:
        click.echo("There are no keys. `rejoinder keys create` makes one.", err=True)


@command.command()
@click.argument("key_id")
@options.data_dir
def revoke(key_id: str, data_dir: Path | None) -> None:
    """Revoke a key, and the user tokens that it made."""
    _as_operator(data_dir, lambda keys, caller: keys.revoke(caller, key_id))
    click.echo(f"Revoked {key_id}.")
