from pathlib import Path

import click

from rejoinder.cli import options


@click.command()
@options.data_dir
def command(data_dir: Path | None) -> None:
    """Run ingestion jobs until stopped, on any machine that reaches the database."""
    import asyncio
    import signal
    from contextlib import suppress

    import structlog

    from rejoinder.ingest.jobs import open_worker
    from rejoinder.platform.logs import configure_logging
    from rejoinder.platform.settings import load_settings

    settings = load_settings(data_dir=data_dir)
    configure_logging(settings.log_level)

    async def work() -> None:
        async with open_worker(settings):
            store = "PostgreSQL" if settings.database_url else str(settings.data_dir)
            structlog.get_logger().info(
                "worker_ready", store=store, queue="SAQ" if settings.redis_url else "SQL"
            )
            await asyncio.Event().wait()

    # asyncio turns SIGINT into a cancellation, at which the worker hands its files back.
    signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        asyncio.run(work())
