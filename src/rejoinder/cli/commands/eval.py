import json
import sys
from pathlib import Path

import click

from rejoinder.cli import options
from rejoinder.cli.terminal import printable

_SHARE = click.FloatRange(0, 1)


class _BelowMinimum(click.ClickException):
    """Apart from 1 and 2, so that a script can tell poor answers from a run that did not happen."""

    exit_code = 3


@click.command()
@click.argument("questions", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@options.url
@options.key
@options.agent
@options.knowledge_bases
@click.option("--encoding", help="The file's encoding, such as cp1252.  [default: detected]")
@click.option("--min-correct", type=_SHARE, help="Fail if a smaller share holds an expected answer.")
@click.option("--min-cited", type=_SHARE, help="Fail if a smaller share cites an expected document.")
@click.option("--min-answered", type=_SHARE, help="Fail if fewer of the answerable questions are answered.")
@click.option("--min-refused", type=_SHARE, help="Fail if fewer of the unanswerable questions are refused.")
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
def command(
    questions: Path,
    url: str | None,
    key: str | None,
    agent: str,
    knowledge_bases: tuple[str, ...],
    encoding: str | None,
    as_json: bool,
    **minimums: float | None,
) -> None:
    """Score a running server on QUESTIONS, a JSON Lines or CSV file, and suggest a refusal threshold."""
    from rejoinder.client import Client
    from rejoinder.evaluation import ask_all, figures, read_questions, report

    file = read_questions(questions, encoding)
    for note in file.notes:
        click.echo(f"Note: {printable(note)}", err=True)
    with Client(url, key) as client:
        asking = ask_all(
            client,
            file.questions,
            agent_id=agent,
            knowledge_bases=list(knowledge_bases) or None,
            on_wait=lambda seconds: click.echo(f"The server asks for a pause of {seconds} s.", err=True),
        )
        hidden = not sys.stderr.isatty()
        with click.progressbar(asking, len(file.questions), "Asking", hidden=hidden, file=sys.stderr) as bar:
            outcomes = list(bar)
    if as_json:
        click.echo(json.dumps(report.as_json(outcomes), indent=2))
    else:
        click.echo(printable("\n".join(report.as_lines(outcomes))))
    _require(figures(outcomes), minimums)


def _require(reached: dict[str, float | None], minimums: dict[str, float | None]) -> None:
    faults = []
    for option, least in minimums.items():
        name = option.removeprefix("min_")
        if least is None:
            continue
        if (figure := reached[name]) is None:
            faults.append(f"No question in the file measures '{name}', so --min-{name} cannot be met.")
        elif figure < least:
            faults.append(f"'{name}' is {figure:.3f}, below the minimum of {least:g}.")
    if faults:
        raise _BelowMinimum(" ".join(faults))
