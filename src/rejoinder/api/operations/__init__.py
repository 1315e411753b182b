"""Routes for operators: health, metrics, keys and tokens."""

from litestar import Router

from rejoinder.api.operations import health, keys, metrics
from rejoinder.api.operations.admission import Admission, pending_turns
from rejoinder.api.operations.draining import draining_sockets
from rejoinder.platform.settings import Settings

__all__ = ["Admission", "draining_sockets", "pending_turns", "routes"]


def routes(settings: Settings) -> Router:
    return Router(
        "/", route_handlers=[health.router, metrics.router(settings), keys.router], tags=["Operations"]
    )
