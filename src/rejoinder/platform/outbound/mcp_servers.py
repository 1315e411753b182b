"""MCP through the official SDK. Each call has its own connection, so a server's restart needs no care."""

import asyncio
import importlib
import sys
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rejoinder.platform.outbound.calls import OutboundError
from rejoinder.platform.outbound.exchange import json_or_text
from rejoinder.platform.settings import Settings

if TYPE_CHECKING:
    from mcp import Client

MAX_TOOL_PAGES = 20


@dataclass(frozen=True, slots=True)
class McpTool:
    name: str
    description: str
    input_schema: dict[str, Any]


async def load_sdk() -> None:
    """The import takes about a second, so it happens off the event loop and outside a call's time limit."""
    await asyncio.to_thread(importlib.import_module, "mcp")


async def list_tools(server: str, settings: Settings) -> list[McpTool]:
    tools: list[McpTool] = []
    cursor = None
    async with _connected(server, settings) as client:
        for _ in range(MAX_TOOL_PAGES):
            page = await client.list_tools(cursor=cursor)
            tools += [McpTool(tool.name, tool.description or "", tool.input_schema) for tool in page.tools]
            if not (cursor := page.next_cursor):
                break
    return tools


async def call_tool(server: str, tool: str, arguments: dict[str, Any], key: str, settings: Settings) -> Any:
    meta: Any = {"idempotencyKey": key}
    async with _connected(server, settings) as client:
        result = await client.call_tool(tool, arguments, meta=meta)
    text = "\n".join(block.text for block in result.content if block.type == "text")
    if result.is_error:
        raise OutboundError(f"The tool {tool} of {server} reported an error: {text[:300]}")
    if len(result.model_dump_json()) > (limit := settings.outbound_max_response_bytes):
        raise OutboundError(
            f"The result of {tool} is larger than {limit:,} bytes (REJOINDER_OUTBOUND_MAX_RESPONSE_BYTES)."
        )
    return json_or_text(text) if result.structured_content is None else result.structured_content


@asynccontextmanager
async def _connected(name: str, settings: Settings) -> AsyncIterator["Client"]:
    import httpx2
    from mcp import Client, StdioServerParameters, stdio_client
    from mcp.client.streamable_http import streamable_http_client

    if (server := settings.mcp_servers.get(name)) is None:
        raise OutboundError(f"There is no MCP server '{name}'. Name it in REJOINDER_MCP_SERVERS.")
    try:
        async with AsyncExitStack() as stack:
            if server.url:
                headers = {header: value.get_secret_value() for header, value in server.headers.items()}
                http = await asyncio.to_thread(httpx2.AsyncClient, headers=headers, timeout=None)
                transport = streamable_http_client(
                    server.url, http_client=await stack.enter_async_context(http)
                )
            else:
                env = {variable: value.get_secret_value() for variable, value in server.env.items()}
                program = StdioServerParameters(command=server.command or "", args=server.args, env=env)
                transport = stdio_client(program, sys.__stderr__ or sys.stderr)
            yield await stack.enter_async_context(Client(transport))
    except Exception as error:
        cause: BaseException = error
        while isinstance(cause, BaseExceptionGroup):
            cause = cause.exceptions[0]
        raise OutboundError(
            f"The MCP server '{name}' failed ({type(cause).__name__}).", transient=True
        ) from None
