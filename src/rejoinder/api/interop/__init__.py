"""Rejoinder as other tools expect it: OpenAI's Chat Completions, and an MCP server."""

from litestar import Router

from rejoinder.api.interop import completions, mcp_route
from rejoinder.platform.settings import Settings


def routes(settings: Settings) -> Router:
    return Router("/", route_handlers=[completions.router, mcp_route.serve_mcp])
