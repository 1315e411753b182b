import asyncio
import importlib
from typing import Any

from litestar import Response, post

from rejoinder.api.http import Call, allow
from rejoinder.platform.access import Access


@post("/mcp", status_code=200, opt=allow(Access.CHAT), tags=["MCP"])
async def serve_mcp(request: Call) -> Response[Any]:
    """The Model Context Protocol over Streamable HTTP, without sessions. Its tools are `search` and `ask`."""
    # Read here first, so that the limits on every other route's JSON hold.
    await request.json()
    # The SDK takes a second to import.
    server = await asyncio.to_thread(importlib.import_module, "rejoinder.api.interop.mcp_server")
    response: Response[Any] = await server.respond(request)
    return response
