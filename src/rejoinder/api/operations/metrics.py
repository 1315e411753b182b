import asyncio
from contextlib import suppress

from litestar import Response, Router, get
from sqlmodel import col, func, select

from rejoinder.api.http import Call, allow
from rejoinder.api.operations.admission import pending_turns
from rejoinder.api.operations.health import PATIENCE_SECONDS, faults
from rejoinder.platform.access import Access
from rejoinder.platform.database import Database
from rejoinder.platform.errors import ForbiddenError, UnavailableError
from rejoinder.platform.settings import Settings
from rejoinder.platform.tables.jobs import UNFINISHED, JobFile
from rejoinder.platform.telemetry import metrics

_UNFINISHED_FILES = (
    select(JobFile.status, func.count()).where(col(JobFile.status).in_(UNFINISHED)).group_by(JobFile.status)
)


@get("/metrics", media_type="text/plain")
async def read_metrics(request: Call) -> Response[bytes]:
    """This server's figures, for Prometheus. They cover every tenant."""
    services = request.services
    if not (services.settings.open_metrics or request.caller.is_operator):
        raise ForbiddenError("Only an admin of the default tenant can read the metrics.")
    found, _ = await asyncio.gather(faults(request), _count_files(services.stores.database))
    for backend, fault in found.items():
        metrics.backend_up.labels(backend).set(fault is None)
    metrics.pending_turns.set(pending_turns(services))
    return Response(
        await asyncio.to_thread(metrics.exposition), headers={"Content-Type": metrics.CONTENT_TYPE}
    )


async def _count_files(database: Database) -> None:
    # In an outage the other figures matter most, and these keep their last values.
    with suppress(UnavailableError, TimeoutError):
        async with asyncio.timeout(PATIENCE_SECONDS):
            counts = dict(await database.read(lambda session: session.exec(_UNFINISHED_FILES).all()))
        for status in UNFINISHED:
            metrics.job_files.labels(status).set(counts.get(status, 0))


def router(settings: Settings) -> Router:
    access = Access.OPEN if settings.open_metrics else Access.ADMIN
    return Router("/", route_handlers=[read_metrics], opt=allow(access))
