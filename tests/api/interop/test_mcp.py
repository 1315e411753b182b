import asyncio
from contextlib import asynccontextmanager

import httpx2
import pytest
from mcp import Client
from mcp.client.streamable_http import streamable_http_client

from tests.support.documents import SHOP

pytestmark = pytest.mark.anyio

KEY = "k" * 32


@pytest.fixture(scope="module")
def server(launch_for_module):
    return launch_for_module(SHOP, api_key=KEY)


@pytest.fixture(scope="module")
def secrets(server):
    return {
        "tenant": server.http.post("/api/v1/keys", json={"tenant": "other"}).json()["key"],
        "user": server.http.post("/api/v1/tokens", json={"user_id": "ann"}).json()["token"],
    }


@asynccontextmanager
async def connected(server, key=KEY, **options):
    headers = {"Authorization": f"Bearer {key}"}
    async with (
        await asyncio.to_thread(httpx2.AsyncClient, headers=headers, trust_env=False, timeout=60) as http,
        Client(streamable_http_client(f"{server.url}/mcp", http_client=http), **options) as client,
    ):
        yield client


@pytest.mark.parametrize("mode", ["auto", "legacy"])
async def test_the_official_client_searches_and_asks(server, mode):
    async with connected(server, mode=mode) as client:
        assert [tool.name for tool in (await client.list_tools()).tools] == ["search", "ask"]
        found = await client.call_tool("search", {"query": "kettle warranty", "limit": 1})
        assert [source["source_file"] for source in found.structured_content["results"]] == ["warranty.txt"]

        first = await client.call_tool("ask", {"question": "How long do refunds take?"})
        assert "five working days" in first.content[0].text
        assert "[1] returns.md" in first.content[0].text
        session_id = first.structured_content["session_id"]
        second = await client.call_tool("ask", {"question": "Thanks", "session_id": session_id})
        assert second.structured_content["conversation_turn"] == 2


async def test_a_bad_call_names_its_fault(server):
    async with connected(server) as client:
        for tool, arguments, cause in (
            ("ask", {}, "question"),
            ("search", {"query": 1}, "query"),
            ("x", {}, "no tool"),
        ):
            result = await client.call_tool(tool, arguments)
            assert result.is_error
            assert cause in result.content[0].text


async def test_tools_act_as_their_caller(server, secrets):
    async with connected(server, secrets["tenant"]) as client:
        assert (await client.call_tool("search", {"query": "kettle"})).structured_content == {"results": []}
    async with connected(server, secrets["user"]) as client:
        assert [tool.name for tool in (await client.list_tools()).tools] == ["ask"]
        assert (await client.call_tool("search", {"query": "kettle"})).is_error


def test_the_route_has_the_usual_gate_and_no_session(server):
    assert server.http.post("/mcp", json={}, headers={"Authorization": ""}).status_code == 401
    assert server.http.post("/mcp", content=b"{").status_code == 400
    assert server.http.post("/mcp", json=[1]).status_code == 400
    assert server.http.get("/mcp").status_code == 405
