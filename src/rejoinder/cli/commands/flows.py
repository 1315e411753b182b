import json
from pathlib import Path

import click

from rejoinder.cli import options
from rejoinder.cli.terminal import printable

_paths = click.argument("paths", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
_COLOURS = {"error": "red", "warning": "yellow", "note": None}


@click.group()
def command() -> None:
    """Check, draw, test and upload flow files."""


@command.command()
@_paths
def check(paths: tuple[Path, ...]) -> None:
    """Report what is wrong with flow files, or with the folders that hold them.

    Exits with 1 on an error, which keeps a flow from loading, or on a warning.
    """
    from rejoinder.flows import check_file, check_together, flow_files

    files = [check_file(file) for file in dict.fromkeys(file for path in paths for file in flow_files(path))]
    if not files:
        raise click.ClickException("There is no flow file (.yml or .yaml) there.")
    findings = [finding for file in files for finding in file.findings]
    for folder in filter(Path.is_dir, paths):
        findings += check_together([file for file in files if Path(file.name).is_relative_to(folder)])
    for finding in findings:
        click.secho(printable(str(finding)), fg=_COLOURS[finding.severity])
    faulty = {finding.file for finding in findings if finding.severity != "note"}
    click.echo(f"{len(files) - len(faulty)} passed, {len(faulty)} failed")
    if faulty:
        raise click.exceptions.Exit(1)


@command.command()
@click.argument("path", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def graph(path: Path) -> None:
    """Print a flow as a Mermaid chart."""
    from rejoinder.flows import check_file, mermaid

    click.echo(mermaid(check_file(path).require()), nl=False)


@command.command()
@_paths
def test(paths: tuple[Path, ...]) -> None:
    """Run scripted conversations: files, or every *.test.yaml in a folder. No server is needed."""
    import asyncio

    from rejoinder.flows import is_script, read_script, run_conversation, yaml_files
    from rejoinder.platform.errors import InvalidInputError
    from rejoinder.platform.logs import configure_logging
    from rejoinder.platform.settings import load_settings

    configure_logging("error")
    settings = load_settings()
    files = [file for path in paths for file in yaml_files(path) if file == path or is_script(file)]
    if not files:
        raise click.ClickException("There is no script there. Name one NAME.test.yaml, beside its flow.")
    results: list[str | None] = []
    for file in files:
        try:
            script = read_script(file)
        except InvalidInputError as error:
            results.append(error.message)
            click.secho(printable(error.message), fg="red")
            continue
        for index, conversation in enumerate(script.content.tests):
            results.append(fault := asyncio.run(run_conversation(script, index, settings)))
            title = f"{script.content.flow}: {conversation.name}"
            click.secho(
                printable(f"FAIL {title}\n     {fault}" if fault else f"ok   {title}"), fg=fault and "red"
            )
    passed = results.count(None)
    click.echo(f"{passed} passed, {len(results) - passed} failed")
    if passed < len(results):
        raise click.exceptions.Exit(1)


@command.command()
def schema() -> None:
    """Print the JSON Schema of a flow file, for editors."""
    from rejoinder.flows import json_schema

    click.echo(json.dumps(json_schema(), indent=2))


@command.command()
@_paths
@options.url
@options.key
def upload(paths: tuple[Path, ...], url: str | None, key: str | None) -> None:
    """Add flows to a running server. Nothing is sent unless every file loads."""
    from rejoinder.client import Client
    from rejoinder.flows import check_file, flow_files

    files = [file for path in paths for file in flow_files(path)]
    if not files:
        raise click.ClickException("There is no flow file (.yml or .yaml) there.")
    for file in files:
        check_file(file).require()
    with Client(url, key) as client:
        for file in files:
            flow = client.flows.upload(file)
            click.echo(printable(f"Uploaded {flow.flow_id} {flow.version}"))
