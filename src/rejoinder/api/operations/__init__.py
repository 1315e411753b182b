"""Routes for operators: health, keys and tokens."""

from litestar import Router

from rejoinder.api.operations import health, keys
from rejoinder.platform.settings import Settings


def routes(settings: Settings) -> Router:
    return Router("/", route_handlers=[health.router, keys.router], tags=["Operations"])
