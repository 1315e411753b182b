import asyncio
from collections.abc import Awaitable, Callable, Mapping
from http.cookiejar import CookieJar, DefaultCookiePolicy
from typing import Any, TypeVar

import anyio
import httpx

from rejoinder.platform.ids import new_id
from rejoinder.platform.outbound import mcp_servers
from rejoinder.platform.outbound.calls import HttpCall, HttpReply, OutboundError
from rejoinder.platform.outbound.exchange import exchange
from rejoinder.platform.outbound.policy import build_request
from rejoinder.platform.settings import Settings

T = TypeVar("T")

FIRST_PAUSE_SECONDS = 0.2
LONGEST_PAUSE_SECONDS = 3


class Outbound:
    """Every method raises `OutboundError`. `tries` repeats only what may work next time, under one key."""

    def __init__(self, settings: Settings, transport: httpx.AsyncBaseTransport | None = None) -> None:
        self._settings = settings
        self._transport = transport
        self._client: httpx.AsyncClient | None = None
        self._opening = asyncio.Lock()

    async def request(
        self,
        call: HttpCall,
        values: Mapping[str, Any],
        *,
        tries: int = 1,
        idempotency_key: str | None = None,
        secrets: bool = True,
    ) -> HttpReply:
        """Fill the call's templates from `values` and make it. Any status but 2xx is an error."""
        request = build_request(call, values, self._settings, secrets=secrets)
        request.headers.setdefault("Idempotency-Key", idempotency_key or new_id())
        client = await self._http()
        return await self._try(lambda: exchange(client, request, self._settings), request.url.host, tries)

    async def list_tools(self, server: str) -> list[mcp_servers.McpTool]:
        await mcp_servers.load_sdk()
        return await self._try(lambda: mcp_servers.list_tools(server, self._settings), server, tries=2)

    async def call_tool(
        self,
        server: str,
        tool: str,
        arguments: dict[str, Any],
        *,
        tries: int = 1,
        idempotency_key: str | None = None,
    ) -> Any:
        """The tool's structured result, else its text (as JSON where it parses)."""
        await mcp_servers.load_sdk()
        key = idempotency_key or new_id()
        return await self._try(
            lambda: mcp_servers.call_tool(server, tool, arguments, key, self._settings), server, tries
        )

    async def aclose(self) -> None:
        if self._client:
            await self._client.aclose()

    async def _http(self) -> httpx.AsyncClient:
        async with self._opening:
            if self._client is None:
                # One user's cookies must not ride on another's call. Certificates are read from disk.
                jar = CookieJar(DefaultCookiePolicy(allowed_domains=[]))
                self._client = await asyncio.to_thread(
                    httpx.AsyncClient, transport=self._transport, cookies=jar, timeout=None
                )
        return self._client

    async def _try(self, work: Callable[[], Awaitable[T]], peer: str, tries: int) -> T:
        seconds = self._settings.outbound_timeout_seconds
        for attempt in range(tries):
            try:
                with anyio.move_on_after(seconds):
                    return await work()
                raise OutboundError(f"{peer} did not answer within {seconds:g} seconds.", transient=True)
            except OutboundError as error:
                if not error.transient or attempt == tries - 1 or error.pause > LONGEST_PAUSE_SECONDS:
                    raise
                await asyncio.sleep(max(error.pause, FIRST_PAUSE_SECONDS * 2**attempt))
        raise ValueError("tries must be at least 1")
