"""Walks every route, so that a new one cannot arrive without a rule or reach another tenant or user."""

import json
import re
from types import SimpleNamespace

import pytest
from websockets.sync.client import connect

from rejoinder.client import Client
from rejoinder.platform.access import Access
from tests.support.flows import NOTES

OPEN = {
    "/",
    "/widget.js",
    "/health",
    "/ready",
    "/docs",
    "/schema",
    "/schema/{path}",
    "/schema/assets/{name}",
    "/schema/openapi.json",
    "/schema/oauth2-redirect.html",
    "/api/v1/flow-schema",
    "/api/v1/tokens/guest",
}
TENANT_SECRET, USER_SECRET = "heliotrope", "marzipan"
QUESTION = "What is the password of the vault?"


def routes_of(server):
    for route in server.app.routes:
        for handler in getattr(route, "route_handlers", None) or [route.route_handler]:
            for method in getattr(handler, "http_methods", {"WS"}) - {"OPTIONS"}:
                yield method, route.path_format, handler.opt.get("access")


def bearer(secret):
    return {"Authorization": f"Bearer {secret}"}


@pytest.fixture
def world(launch):
    """The tenant `acme` and its user `ann`, with something stored of every kind."""
    server = launch(api_key="operator")
    key = server.client.keys.create("acme", name=TENANT_SECRET)
    job = server.upload(
        {f"{TENANT_SECRET}.md": f"The password of the vault is {TENANT_SECRET}."}, bearer(key.key)
    )
    flow = NOTES.replace("Next?", TENANT_SECRET)
    server.http.post(
        "/api/v1/flows", files={"file": ("notes.yaml", flow)}, headers=bearer(key.key)
    ).raise_for_status()
    body = {"flow_id": "notes", "user_id": "ann"}
    session = server.http.post("/api/v1/conversations", json=body, headers=bearer(key.key)).json()[
        "session_id"
    ]
    with Client(server.url, key.key) as acme:
        acme.agents.send(session, USER_SECRET, context={"word": {"value": USER_SECRET, "scope": "longTerm"}})
        acme.agents.send(session, "undone")
        acme.agents.undo(session)
        acme.sessions.rate(session, 1, "down")
        acme.chat(f"Who invented {USER_SECRET}?", user_id="ann")
        ids = {
            "session_id": session,
            "conversation_id": session,
            "namespace": "pad",
            "user": "ann",
            "agent_id": "default",
            "model": "default",
            "flow_id": "notes",
            "document_id": job["files"][0]["document_id"],
            "job_id": job["id"],
            "key_id": key.id,
        }
        yield SimpleNamespace(server=server, acme=acme, key=key.key, ids=ids, flow=flow)


def call(world, method, path, secret):
    """A valid request for any route, aimed at what `acme` and `ann` stored."""
    if method == "WS":
        return over_socket(world, secret)
    ids = world.ids
    body = {
        **dict.fromkeys(["message", "input", "content", "query", "text"], QUESTION),
        "session_id": ids["session_id"],
        "flow_id": "notes",
        "user_id": "ann",
        "tenant": "acme",
        "ttlSeconds": 60,
        "payload": {"latest": "overwritten"},
        "properties": {"word": "overwritten"},
        "passages": ["A passage."],
        "status": "archived",
        "turn": 1,
        "rating": "up",
        "model": "default",
        "messages": [{"role": "user", "content": QUESTION}],
    }
    if path == "/mcp":
        body = {"jsonrpc": "2.0", "id": 1, "method": "tools/call"}
        body["params"] = {"name": "ask", "arguments": {"question": QUESTION, "session_id": ids["session_id"]}}
    options = {} if method in ("GET", "DELETE") else {"json": body}
    if (method, path) == ("POST", "/api/v1/documents"):
        options = {"files": {"file": ("other.md", "Other text.")}}
    if (method, path) == ("POST", "/api/v1/flows"):
        options = {"files": {"file": ("notes.yaml", NOTES)}}
    headers = {"Authorization": f"Bearer {secret}" if secret else "", "Accept": "application/json"}
    query = {"user_id": "ann", "traces": True, "returnDetailed": True, "document_id": ids["document_id"]}
    response = world.server.http.request(method, path.format(**ids), params=query, headers=headers, **options)
    return response.status_code, response.text


def over_socket(world, secret):
    frame = {"type": "message", "content": QUESTION, "session_id": world.ids["session_id"], "token": secret}
    with connect(world.server.ws_url, proxy=None) as socket:
        socket.send(json.dumps(frame))
        while (last := json.loads(socket.recv(30)))["type"] not in ("message", "error"):
            pass
    return {"unauthorized": 401, "forbidden": 403}.get(last.get("error"), 200), json.dumps(last)


def guarded(world):
    """Reads first and deletions last, so that each request meets the data as it was stored."""
    order = {"GET": 0, "DELETE": 2}
    routes = [route for route in routes_of(world.server) if route[2] is not Access.OPEN]
    return sorted(routes, key=lambda route: order.get(route[0], 1))


def stored(world, rules):
    steady = [path for method, path, rule in guarded(world) if method == "GET" and rule in rules]
    # These count seconds or requests.
    moving = "/metrics", "/v1/context/{session_id}", "/api/v1/insights/activity", "/api/v1/insights/context"
    bodies = {path: call(world, "GET", path, world.key)[1] for path in steady if path not in moving}
    return {path: re.sub('"since":"[^"]+"', "", body) for path, body in bodies.items()}


def test_every_route_has_a_rule_and_keeps_to_it(world):
    routes = list(routes_of(world.server))
    secrets = {role: world.acme.keys.create(role=role).key for role in ("ingest", "chat")}
    secrets["user"] = world.acme.keys.user_token("ann").token

    assert all(isinstance(rule, Access) for _, _, rule in routes)
    assert {path for _, path, rule in routes if rule is Access.OPEN} == OPEN
    for method, path, rule in guarded(world):
        assert [call(world, method, path, secret)[0] for secret in (None, "wrong")] == [401, 401], path
        for role in secrets.keys() - rule.value:
            assert call(world, method, path, secrets[role])[0] == 403, (role, path)


@pytest.mark.every_backend
def test_no_route_shows_or_changes_another_tenants_data(world):
    before = stored(world, set(Access))
    rival = world.server.client.keys.create("rival").key

    for method, path, _ in guarded(world):
        status, text = call(world, method, path, rival)
        assert status < 500, (method, path)
        assert status != 400 or "invalid_transition" in text, (method, path, text)
        assert TENANT_SECRET not in text, (method, path)
        assert USER_SECRET not in text, (method, path)

    assert stored(world, set(Access)) == before
    # The same requests do reach the data with its own tenant's key.
    assert sum(TENANT_SECRET in text or USER_SECRET in text for text in before.values()) >= 15


def test_no_route_shows_or_changes_another_users_data(world):
    before = stored(world, {Access.CHAT})
    token = world.acme.keys.user_token("bob").token

    for method, path, _ in guarded(world):
        assert USER_SECRET not in call(world, method, path, token)[1], (method, path)

    assert stored(world, {Access.CHAT}) == before


def test_a_socket_hears_nothing_of_another_tenant_or_user(world):
    rival = world.server.client.keys.create("rival").key
    bob = world.acme.keys.user_token("bob").token

    for secret in (rival, bob):
        session = f"not-yet-{secret[:3]}"
        with Client(world.server.url, secret) as client, client.socket() as socket:
            socket.subscribe(session)
            assert [socket.receive(30).status for _ in range(2)] == ["connected", "subscribed"]
            world.acme.chat("Hello", session, user_id="ann")
            socket.subscribe("marker")
            assert socket.receive(30).session_id == "marker"
