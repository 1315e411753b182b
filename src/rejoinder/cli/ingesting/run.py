import asyncio
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import AsyncExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import click
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskProgressColumn, TimeElapsedColumn

from rejoinder.cli.ingesting.destinations import open_chosen
from rejoinder.cli.terminal import printable
from rejoinder.ingest.feeding import Found, Report, feed, fetch, is_url, scan
from rejoinder.schemas.knowledge import UploadOptions


@dataclass(frozen=True)
class Plan:
    sources: Sequence[str]
    options: UploadOptions
    sync: bool
    allow_empty: bool
    if_empty: bool


def ingest(plan: Plan, url: str | None, key: str | None, data_dir: Path | None) -> bool:
    """Returns whether everything succeeded."""
    stack = AsyncExitStack()
    # Scanning and fetching happen between runs of the loop, where Ctrl-C stops them at once.
    with tempfile.TemporaryDirectory() as scratch, asyncio.Runner() as loop:
        destination = loop.run(stack.enter_async_context(open_chosen(url, key, data_dir)))
        try:
            if plan.if_empty and loop.run(destination.documents(None, 1, 0)).total:
                click.echo("The store already has documents, so nothing was added.")
                return True
            found = scan([Path(source) for source in plan.sources if not is_url(source)])
            if urls := [source for source in plan.sources if is_url(source)]:
                fetch(urls, found, Path(scratch))
            with _bar(len(found.items)) as show:
                feeding = feed(
                    found,
                    destination,
                    plan.options,
                    sync=plan.sync,
                    allow_empty=plan.allow_empty,
                    on_progress=show,
                )
                report = loop.run(feeding)
        finally:
            loop.run(stack.aclose())
    _summarise(found, report)
    return not report.failed and bool(found.items or plan.sync)


@contextmanager
def _bar(total: int) -> Iterator[Callable[[float], None]]:
    """Shows from the first progress on, so that it does not draw over a first download of the models."""
    console = Console(stderr=True)
    columns = (
        "Ingesting",
        BarColumn(),
        TaskProgressColumn(),
        MofNCompleteColumn(),
        "files",
        TimeElapsedColumn(),
    )
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    task = bar.add_task("", total=total)

    def show(done: float) -> None:
        if done:
            bar.start()
        bar.update(task, completed=done)

    try:
        yield show
    finally:
        bar.stop()


def _summarise(found: Found, report: Report) -> None:
    for name in report.removed:
        click.echo(printable(f"Removed {name}"))
    for reason, names in _by_reason(found.skipped).items():
        more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
        click.secho(printable(f"Skipped, {reason}: {', '.join(names[:3])}{more}"), dim=True)
    for name, warning in report.warnings:
        click.secho(printable(f"Warning {name}: {warning}"), fg="yellow")
    for name, reason in report.failed:
        click.secho(printable(f"Failed {name}: {reason}"), fg="red")
    others = Counter(removed=len(report.removed), skipped=len(found.skipped), failed=len(report.failed))
    counts = ", ".join(f"{count:,} {what}" for what, count in (report.outcomes + others).items())
    click.echo(f"{counts}." if counts else "No files were found.")


def _by_reason(skipped: Sequence[tuple[str, str]]) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for name, reason in skipped:
        names.setdefault(reason, []).append(name)
    return names
