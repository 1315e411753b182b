"""The OpenAPI document, and a page to browse it that loads nothing from outside."""

from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from litestar import Router, get
from litestar.openapi import OpenAPIConfig
from litestar.openapi.plugins import JsonRenderPlugin, SwaggerRenderPlugin
from litestar.openapi.spec import Components, Operation, SecurityScheme
from litestar.response import File, Redirect
from pydantic import BaseModel

from rejoinder import __version__
from rejoinder.api.http.access import allow
from rejoinder.api.http.parameters import PathName
from rejoinder.platform.access import Access
from rejoinder.platform.errors import NotFoundError

_ASSETS = {
    "swagger-ui-bundle.js": "text/javascript",
    "swagger-ui-standalone-preset.js": "text/javascript",
    "swagger-ui.css": "text/css",
}


@get("/assets/{name:str}", sync_to_thread=True, include_in_schema=False)
def page_asset(name: PathName) -> File:
    if name not in _ASSETS:
        raise NotFoundError("There is no such file.")
    path = Path(str(distribution("swagger-ui-py").locate_file(f"swagger_ui/static/{name}")))
    return File(path, media_type=_ASSETS[name], content_disposition_type="inline")


@get("/docs", opt=allow(Access.OPEN), include_in_schema=False)
async def docs_page() -> Redirect:
    return Redirect("/schema")


def openapi_config() -> OpenAPIConfig:
    no_outside_icon: dict[str, Any] = {"favicon": "<link rel='icon' href='data:,'>"}
    page = SwaggerRenderPlugin(
        path="/",
        js_url="/schema/assets/swagger-ui-bundle.js",
        css_url="/schema/assets/swagger-ui.css",
        standalone_preset_js_url="/schema/assets/swagger-ui-standalone-preset.js",
        **no_outside_icon,
    )
    return OpenAPIConfig(
        title="Rejoinder",
        version=__version__,
        use_handler_docstrings=True,
        components=Components(security_schemes={"key": SecurityScheme(type="http", scheme="bearer")}),
        security=[{"key": []}, {}],
        render_plugins=[page, JsonRenderPlugin()],
        openapi_router=Router(
            "/schema", route_handlers=[page_asset], opt=allow(Access.OPEN), include_in_schema=False
        ),
    )


def accepts(model: type[BaseModel], *, or_text: bool = False) -> type[Operation]:
    """Describes the body of a handler that reads it by itself, as its `operation_class`."""
    content = {"application/json": {"schema": model.model_json_schema()}}
    if or_text:
        content["text/plain"] = {"schema": {"type": "string"}}

    class WithBody(Operation):
        def to_schema(self) -> dict[str, Any]:
            return super().to_schema() | {"requestBody": {"required": True, "content": content}}

    return WithBody
