import asyncio
from collections.abc import Awaitable

from litestar import Router, get
from sqlmodel import select

from rejoinder import __version__
from rejoinder.api.http import Call, allow
from rejoinder.platform.access import Access
from rejoinder.platform.errors import RejoinderError, UnavailableError
from rejoinder.platform.search import Search

PATIENCE_SECONDS = 3


async def faults(request: Call) -> dict[str, str | None]:
    """For each back end in use, what is wrong with it."""
    services = request.services
    checks: dict[str, Awaitable[object]] = {
        "database": services.stores.database.read(lambda session: session.exec(select(1)).one()),
        "index": _check_index(services.stores.search),
    }
    if services.redis:
        checks["redis"] = services.events.check()
    return dict(zip(checks, await asyncio.gather(*map(_fault, checks, checks.values())), strict=True))


async def _check_index(search: Search) -> None:
    try:
        await search.check()
    except UnavailableError:
        # A search would mend the index, but a load balancer sends none until this check passes.
        await search.catch_up()
        await search.check()


async def _fault(name: str, check: Awaitable[object]) -> str | None:
    try:
        await asyncio.wait_for(check, PATIENCE_SECONDS)
    except TimeoutError:
        return f"No answer from the back end '{name}' within {PATIENCE_SECONDS} seconds."
    except RejoinderError as error:
        return error.message
    return None


@get("/health")
async def health() -> dict[str, str]:
    """The process is alive."""
    return {"status": "ok", "version": __version__}


@get("/ready")
async def ready(request: Call) -> dict[str, str]:
    """The server can answer: its back ends respond, and the paths that it was started with are ingested."""
    if not request.services.first_documents.done():
        raise UnavailableError("The documents given at start are still being ingested.", retry_after=1)
    if found := [fault for fault in (await faults(request)).values() if fault]:
        raise UnavailableError(" ".join(found))
    return {"status": "ready"}


router = Router("/", route_handlers=[health, ready], opt=allow(Access.OPEN))
