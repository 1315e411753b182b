"""Server-sent events."""

from litestar import Router

from rejoinder.api.streaming.events import EventStream, Send, event
from rejoinder.platform.settings import Settings

__all__ = ["EventStream", "Send", "event", "routes"]


def routes(settings: Settings) -> Router:
    return Router("/", route_handlers=[])
