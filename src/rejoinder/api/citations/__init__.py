from litestar import Router

from rejoinder.platform.settings import Settings


def routes(settings: Settings) -> Router:
    return Router("/", route_handlers=[])
