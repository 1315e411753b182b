"""Writes the pages that come from the code. `make docs` runs it, and a test fails when they have drifted."""

import inspect
from pathlib import Path

import click

from rejoinder.cli import main
from rejoinder.platform.settings import ENV_PREFIX, Settings
from rejoinder.platform.settings.fields import SettingsGroup

DOCS = Path(__file__).parents[2] / "docs"


def _default(field):
    value = field.default
    if field.default_factory or value in (None, (), ""):
        return ""
    if isinstance(value, bool):
        return "`on`" if value else "`off`"
    return f"`{','.join(value) if isinstance(value, tuple) else value}`"


def settings_page():
    lines = [
        "# Settings",
        "",
        f"Each setting is an environment variable: `{ENV_PREFIX}` and its name. A flag overrides it. Lists",
        "are separated by commas. `make docs` writes this page from the code.",
    ]
    for group in Settings.__bases__:
        if issubclass(group, SettingsGroup):
            lines += ["", f"## {inspect.getdoc(group)}", "", "| Name | Default | Meaning |", "|---|---|---|"]
            for name, field in group.model_fields.items():
                meaning = " ".join(field.description.split()).replace("|", "\\|")
                lines.append(f"| `{name.upper()}` | {_default(field)} | {meaning} |")
    return "\n".join(lines) + "\n"


def _sections(command, name, parent=None):
    context = click.Context(command, parent, name, terminal_width=100, help_option_names=[])
    if isinstance(command, click.Group):
        for child in command.list_commands(context):
            yield from _sections(command.get_command(context, child), child, context)
    else:
        yield f"## {context.command_path}\n\n```text\n{command.get_help(context)}\n```\n"


def commands_page():
    return "\n".join(
        ["# Commands\n\n`make docs` writes this page from the code.\n", *_sections(main, "rejoinder")]
    )


PAGES = {"settings.md": settings_page, "commands.md": commands_page}

if __name__ == "__main__":
    for name, page in PAGES.items():
        (DOCS / name).write_text(page(), "utf-8")
