"""The `rejoinder` command. Each file of `commands` is one command, and imports what it needs when it runs."""

import importlib
import pkgutil
from typing import Any

import click

from rejoinder import __version__
from rejoinder.cli import commands


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"{commands.__name__}.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.Abort, click.exceptions.Exit):
            raise
        except Exception as error:
            from rejoinder.client import ClientError
            from rejoinder.platform.errors import RejoinderError

            cause: BaseException = error
            while isinstance(cause, ExceptionGroup):
                cause = cause.exceptions[0]
            if isinstance(cause, RejoinderError | ClientError):
                raise click.ClickException(str(cause)) from None
            raise


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="rejoinder")
def main() -> None:
    """Assistants that answer from your documents and cite their sources."""
