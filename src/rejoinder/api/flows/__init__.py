"""The flow contract, and the routes that manage flows."""

from litestar import Router

from rejoinder.api.flows import contract, management
from rejoinder.platform.settings import Settings


def routes(settings: Settings) -> Router:
    return Router("/", route_handlers=[contract.router, management.router])
