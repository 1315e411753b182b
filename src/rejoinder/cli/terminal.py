"""Prints text from documents and servers as text: control characters cannot drive the terminal."""

import re
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from rejoinder.schemas.chat import ChatResponse

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    return _CONTROL.sub("\ufffd", text)


def show_reply(reply: "ChatResponse") -> None:
    click.echo(printable(reply.response))
    if choices := [button.label for button in reply.buttons] + reply.quick_replies:
        click.secho("  ".join(f"({printable(choice)})" for choice in choices), fg="cyan")
    if reply.sources:
        click.echo()
    for number, source in enumerate(reply.sources, 1):
        place = ", ".join(filter(None, (source.source_file, source.source_location)))
        click.secho(f"[{number}] {printable(place)}", dim=True)
