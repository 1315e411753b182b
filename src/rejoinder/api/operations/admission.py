"""Refuses work that a route has no room for, so that no queue behind it grows without end."""

import asyncio
from collections import Counter

from litestar.datastructures import Headers
from litestar.enums import ScopeType
from litestar.handlers import HTTPRouteHandler
from litestar.middleware import ASGIMiddleware
from litestar.types import ASGIApp, Receive, Scope, Send

from rejoinder.api.services import Services
from rejoinder.platform.errors import UnavailableError
from rejoinder.platform.settings import Settings

_BYTES_A_PLACE = 1_000_000


class Admission(ASGIMiddleware):
    """Each route has places of its own: a flood of searches leaves chat and the probes theirs."""

    scopes = (ScopeType.HTTP,)

    def __init__(self, settings: Settings) -> None:
        self._places = settings.max_pending_requests
        self._taken: Counter[object] = Counter()

    async def handle(self, scope: Scope, receive: Receive, send: Send, next_app: ASGIApp) -> None:
        route = scope["route_handler"]
        if self._taken[route] >= self._places:
            raise UnavailableError(
                "The server has too many requests waiting. Try again shortly.", retry_after=2
            )
        places = 1 + _bytes_held(scope) // _BYTES_A_PLACE
        self._taken[route] += places
        try:
            await next_app(scope, receive, send)
        except asyncio.CancelledError:
            # Only a drain that ran out of time cancels a request, which uvicorn would answer with 500.
            raise UnavailableError("The server is shutting down. Send the request again.") from None
        finally:
            self._taken[route] -= places


def pending_turns(services: Services) -> int:
    return sum(kind.ledger.claims.pending for kind in (services.conversations, services.anonymous))


def _bytes_held(scope: Scope) -> int:
    """A route without a size limit streams its body, and holds none of it."""
    route = scope["route_handler"]
    most = (route.resolve_request_max_body_size() if isinstance(route, HTTPRouteHandler) else None) or 0
    headers = Headers.from_scope(scope)
    if "transfer-encoding" in headers:
        return most
    return min(int(headers.get("content-length", 0)), most)
