import re

import pytest
from structlog.testing import capture_logs

from tests.support.servers import eventually


@pytest.mark.parametrize("route", ["/health", "/nowhere", "/api/v1/session/none"])
def test_every_response_echoes_or_makes_a_request_id(server, route):
    assert server.http.get(route, headers={"X-Request-ID": "mine-1"}).headers["x-request-id"] == "mine-1"
    for given in ({}, {"X-Request-ID": "x" * 300}):
        assert re.fullmatch("[0-9a-f]{32}", server.http.get(route, headers=given).headers["x-request-id"])


def test_a_request_logs_one_line_without_its_text_or_key(server):
    with capture_logs() as lines:
        body = {"message": "my private words", "session_id": "logged"}
        server.http.post("/api/v1/chat?secret=hush", json=body, headers={"Authorization": "Bearer hush"})
        [line] = eventually(lambda: [line for line in lines if line.get("session_id") == "logged"])

    assert (line["method"], line["path"], line["status"]) == ("POST", "/api/v1/chat", 200)
    assert not re.search("private|hush", repr(lines))


def test_the_api_page_loads_only_from_this_server(server):
    page = server.http.get("/docs", follow_redirects=True)
    assets = re.findall(r'(?:src|href)="([^"]+)"', page.text.partition("<body>")[0])

    assert len(assets) == 3
    assert all(asset.startswith("/") and len(server.http.get(asset).content) > 1000 for asset in assets)
    document = server.http.get("/schema/openapi.json").json()
    assert "input" in str(document["paths"]["/agents/{conversation_id}"]["post"]["requestBody"])


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:1"}, 200),
        ({"Host": "[::1]:1"}, 200),
        ({"Host": "rebound.example"}, 403),
        ({"Host": "localhost.example"}, 403),
        ({"Origin": "https://elsewhere.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:1", "Origin": "http://localhost:2"}, 403),
        ({"Host": "localhost:1", "Origin": "http://localhost:1"}, 200),
    ],
)
def test_a_web_page_cannot_drive_a_server_without_keys(server, headers, status):
    assert server.http.get("/api/v1/documents", headers=headers).status_code == status


def test_a_listed_origin_may_chat_and_no_more(launch):
    server = launch(allowed_origins="https://shop.example")
    origin = {"Origin": "https://shop.example"}

    chatted = server.http.post("/api/v1/chat", json={"message": "Hi"}, headers=origin)

    assert (chatted.status_code, chatted.headers["access-control-allow-origin"]) == (
        200,
        "https://shop.example",
    )
    assert server.http.post("/api/v1/keys", json={}, headers=origin).status_code == 403


@pytest.mark.every_backend
def test_each_contract_refuses_past_its_rate_in_its_own_words(launch):
    limits = {"rate_limit_session": "2/hour", "rate_limit_user": "4/hour", "rate_limit_list": "1/hour"}
    server = launch(rate_limits=True, **limits)

    def chat(session, user="ann"):
        return server.http.post(
            "/api/v1/chat", json={"message": "Hi", "session_id": session, "user_id": user}
        )

    assert [chat(session).status_code for session in "aaabbc"] == [200, 200, 429, 200, 200, 429]
    assert chat("d", "bob").status_code == 200
    refused = chat("a")
    assert refused.json().items() >= {"error": "Too Many Requests", "message": "Rate limit exceeded"}.items()
    assert 0 < int(refused.headers["retry-after"]) <= 3600
    assert server.http.get("/api/conversations").status_code == 200
    assert server.http.get("/api/conversations").json()["error"] == "rate_limited"
