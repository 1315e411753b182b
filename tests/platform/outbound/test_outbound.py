import gzip
import sys
from contextlib import aclosing

import pytest

from rejoinder.platform.outbound import HttpCall, Outbound, OutboundError
from rejoinder.platform.settings import Settings
from tests.support.outside_service import OutsideService

pytestmark = pytest.mark.anyio


@pytest.fixture
def service():
    with OutsideService() as running:
        yield running


@pytest.fixture
def other():
    with OutsideService() as running:
        yield running


async def call(service, request=None, values=None, tries=1, secrets=True, **settings):
    async with aclosing(Outbound(Settings(**{"outbound_hosts": (service.host,)} | settings))) as outbound:
        return await outbound.request(
            request or HttpCall(service.url), values or {}, tries=tries, secrets=secrets
        )


async def test_values_stay_text_in_the_path_the_query_the_headers_and_the_body(service):
    text = 'a/b?c=d&e#f @"é"\r\nX-Added: 1'
    service.replies = [(201, {"id": 7}, {})]
    request = HttpCall(
        service.url + "/o/{{text}}?q={{text}}", "POST", {"X-Note": "{{text}}"}, {"note": "{{text}}"}
    )
    reply = await call(service, request, {"text": text})
    encoded = "a%2Fb%3Fc%3Dd%26e%23f%20%40%22%C3%A9%22%0D%0AX-Added%3A%201"
    (sent,) = service.requests
    assert (sent.path, sent.body) == (f"/o/{encoded}?q={encoded}", {"note": text})
    assert "X-Added" not in sent.headers
    assert (reply.status, reply.body) == (201, {"id": 7})


@pytest.mark.parametrize(("tail", "value"), [("{{x}}", "/path"), ("/orders/{{x}}/lines", "..")])
async def test_a_value_can_neither_join_the_host_nor_climb_the_path(service, tail, value):
    with pytest.raises(OutboundError, match="cannot be made"):
        await call(service, HttpCall(service.url + tail), {"x": value})
    assert not service.requests


async def test_only_listed_hosts_are_called(service, other):
    for hosts in ((), (other.host,), ("*.example.com",)):
        with pytest.raises(OutboundError, match="REJOINDER_OUTBOUND_HOSTS"):
            await call(service, outbound_hosts=hosts)
    assert not service.requests
    assert (await call(service, outbound_hosts=("127.0.0.1",))).status == 200


async def test_a_redirect_stays_on_the_list_and_leaves_headers_behind(service, other):
    service.replies = [(307, {}, {"Location": other.url})]
    request = HttpCall(service.url, headers={"X-Token": "secret"})
    with pytest.raises(OutboundError, match="may not be called"):
        await call(service, request)
    assert not other.requests
    await call(service, request, outbound_hosts=(service.host, other.host))
    assert "X-Token" not in other.requests[0].headers


async def test_retries_are_bounded_and_share_one_key(service):
    service.replies = [(503, {}, {}), (429, {}, {"Retry-After": "0"}), (500, {}, {}), (200, {}, {})]
    with pytest.raises(OutboundError, match="500"):
        await call(service, tries=3)
    assert len(service.requests) == 3
    assert len({request.headers["Idempotency-Key"] for request in service.requests}) == 1


@pytest.mark.parametrize("reply", [(404, {}, {}), (429, {}, {"Retry-After": "600"})])
async def test_what_cannot_work_soon_is_not_retried(service, reply):
    service.replies = [reply]
    with pytest.raises(OutboundError):
        await call(service, tries=3)
    assert len(service.requests) == 1


async def test_a_silent_service_times_out(service):
    service.answering.clear()
    with pytest.raises(OutboundError, match="did not answer"):
        await call(service, outbound_timeout_seconds=0.1)


@pytest.mark.parametrize(
    "reply",
    [(200, b"x" * 5000, {}), (200, gzip.compress(b"x" * 5000), {"Content-Encoding": "gzip"})],
    ids=["plain", "gzip"],
)
async def test_a_response_has_a_cap(service, reply):
    service.replies = [reply]
    with pytest.raises(OutboundError, match="larger than 1,000"):
        await call(service, outbound_max_response_bytes=1000)


async def test_no_cookie_is_kept(service):
    service.replies = [(302, {}, {"Set-Cookie": "user=ada", "Location": "/next"}), (200, b"NaN", {})]
    assert (await call(service)).body == "NaN"
    assert "Cookie" not in service.requests[1].headers


async def test_a_secret_needs_a_grant_and_goes_only_in_a_header(service, other, monkeypatch):
    monkeypatch.setenv("SHOP_TOKEN", "made-up")
    request = HttpCall(
        service.url + "/{{env.SHOP_TOKEN}}", headers={"Authorization": "Bearer {{env.SHOP_TOKEN}}"}
    )
    for grants in ((), (f"SHOP_TOKEN@{other.host}",)):
        with pytest.raises(OutboundError, match="REJOINDER_OUTBOUND_SECRETS"):
            await call(service, request, outbound_secrets=grants)
    with pytest.raises(OutboundError, match="operator"):
        await call(service, request, secrets=False, outbound_secrets=("SHOP_TOKEN",))
    await call(service, request, outbound_secrets=(f"SHOP_TOKEN@{service.host}",))
    assert [(sent.path, sent.headers["Authorization"]) for sent in service.requests] == [
        ("/", "Bearer made-up")
    ]


MCP_SERVER = '''
from mcp.server.mcpserver import MCPServer

server = MCPServer("stock")

@server.tool()
def stock(sku: str) -> dict[str, int]:
    """How many are left."""
    return {"left": {"kettle": 3}[sku]}

server.run()
'''


async def test_tools_of_an_mcp_server_are_listed_and_called():
    servers = {"shop": {"command": sys.executable, "args": ["-c", MCP_SERVER]}}
    outbound = Outbound(Settings(mcp_servers=servers, outbound_timeout_seconds=60))
    (tool,) = await outbound.list_tools("shop")
    assert (tool.name, tool.description, tool.input_schema["required"]) == (
        "stock",
        "How many are left.",
        ["sku"],
    )
    assert await outbound.call_tool("shop", "stock", {"sku": "kettle"}) == {"left": 3}
    with pytest.raises(OutboundError, match="reported an error"):
        await outbound.call_tool("shop", "stock", {"sku": "toaster"})
    with pytest.raises(OutboundError, match="REJOINDER_MCP_SERVERS"):
        await outbound.list_tools("absent")


async def test_an_mcp_server_over_http_gets_its_headers_and_its_failure_is_named(service):
    service.replies = [(500, {}, {})]
    outbound = Outbound(Settings(mcp_servers={"shop": {"url": service.url, "headers": {"X-Key": "made-up"}}}))
    with pytest.raises(OutboundError, match="'shop' failed"):
        await outbound.call_tool("shop", "stock", {})
    assert service.requests[0].headers["X-Key"] == "made-up"
