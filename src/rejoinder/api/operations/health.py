from litestar import Router, get
from sqlmodel import select

from rejoinder import __version__
from rejoinder.api.http import Call, allow
from rejoinder.platform.access import Access
from rejoinder.platform.errors import UnavailableError


@get("/health")
async def health() -> dict[str, str]:
    """The process is alive."""
    return {"status": "ok", "version": __version__}


@get("/ready")
async def ready(request: Call) -> dict[str, str]:
    """The server can answer: its back ends respond, and the paths that it was started with are ingested."""
    services = request.services
    if not services.first_documents.done():
        raise UnavailableError("The documents given at start are still being ingested.", retry_after=1)
    await services.stores.database.read(lambda session: session.exec(select(1)).one())
    await services.stores.search.check()
    if services.redis:
        await services.redis.check()
    return {"status": "ready"}


router = Router("/", route_handlers=[health, ready], opt=allow(Access.OPEN))
