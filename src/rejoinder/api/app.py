from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

from litestar import Litestar
from litestar.config.cors import CORSConfig
from litestar.plugins.pydantic import PydanticInitPlugin, PydanticSchemaPlugin
from litestar.utils import is_class_and_subclass
from pydantic import BaseModel

from rejoinder.api import (
    citations,
    contracts,
    flows,
    insights,
    interop,
    knowledge,
    operations,
    pages,
    socket,
)
from rejoinder.api.http import Call, validated
from rejoinder.api.http.access import gate
from rejoinder.api.http.errors import respond_with_error
from rejoinder.api.http.openapi import docs_page, openapi_config
from rejoinder.api.http.request_log import log_requests
from rejoinder.api.services import open_services
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.settings import Settings

_FEATURES = contracts, socket, flows, knowledge, citations, interop, insights, pages, operations


class _Models(PydanticInitPlugin):
    """Litestar's own decoder overrides a model's strictness and drops the name of the rule that failed."""

    @classmethod
    def decoders(
        cls, validate_strict: bool = False
    ) -> list[tuple[Callable[[Any], bool], Callable[[Any, Any], Any]]]:
        return [(lambda kind: is_class_and_subclass(kind, BaseModel), validated)]


def create_app(
    settings: Settings, *, paths: Sequence[Path] = (), encoders: Encoders | None = None
) -> Litestar:
    """The ASGI application. It opens its stores at start-up, and then ingests `paths`."""

    @asynccontextmanager
    async def lifespan(app: Litestar) -> AsyncIterator[None]:
        async with open_services(settings, paths, encoders) as app.state.services:
            yield

    app = Litestar(
        route_handlers=[docs_page, *(feature.routes(settings) for feature in _FEATURES)],
        lifespan=[lifespan],
        middleware=[operations.Admission(settings)],
        guards=[gate],
        request_class=Call,
        request_max_body_size=settings.max_request_bytes,
        exception_handlers={Exception: respond_with_error},
        plugins=[_Models(prefer_alias=True), PydanticSchemaPlugin(prefer_alias=True)],
        cors_config=_cors(settings),
        openapi_config=openapi_config(),
        logging_config=None,
    )
    app.asgi_handler = log_requests(app.asgi_handler)
    return app


def _cors(settings: Settings) -> CORSConfig | None:
    if not settings.allowed_origins:
        return None
    exposed = ["X-Request-ID", "Retry-After", "Location"]
    return CORSConfig(allow_origins=list(settings.allowed_origins), expose_headers=exposed)
