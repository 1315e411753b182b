import pytest
from sqlmodel import select

from rejoinder.client import ApiError, Client
from rejoinder.platform.errors import SetupError
from rejoinder.platform.tables.access import ApiKey


def status(server, secret, route="/api/conversations"):
    return server.http.get(route, headers={"Authorization": f"Bearer {secret}"}).status_code


@pytest.mark.every_backend
def test_the_first_key_locks_the_server_for_good(launch):
    server = launch()
    key = server.client.keys.create()

    assert server.http.get("/api/conversations").json()["error"] == "unauthorized"
    with server.services.stores.database.transaction(writing=False) as session:
        assert key.key not in repr(session.exec(select(ApiKey)).all())
    with Client(server.url, key.key) as admin:
        token = admin.keys.user_token("ann").token
        assert [listed.id for listed in admin.keys.list()] == [key.id]
        assert status(server, token) == 200
        admin.keys.revoke(key.id)
    server.restart()
    assert [status(server, secret) for secret in (key.key, token)] == [401, 401]
    assert server.http.get("/api/conversations").status_code == 401


@pytest.fixture(scope="module")
def locked(launch_for_module):
    return launch_for_module(api_key="operator", guest_tokens=True)


def test_a_user_token_expires(locked, skip_time):
    token = locked.client.keys.user_token("ann", ttl_seconds=600).token
    assert status(locked, token) == 200
    skip_time(600)

    assert status(locked, token) == 401


def test_a_user_token_decides_who_the_user_is_and_sees_no_trace(locked):
    with Client(locked.url, locked.client.keys.user_token("ann").token) as ann:
        session = ann.chat("Hello", user_id="bob").session_id

        assert ann.agents.get(session).user_id == "ann"
        assert ann.agents.get(session, detailed=True).conversation_outputs[0].trace is None
        assert ann.sessions.turns(session, traces=True).turns[0].trace is None
        assert ann.users.export("ann").conversations[0].turns[0].trace is None


def test_choosing_a_session_id_does_not_reach_its_context(locked):
    locked.client.context.merge("backend-only", "n", {"private": 1}, 60)

    with Client(locked.url, locked.client.keys.user_token("ann").token) as ann:
        for attempt in (lambda: ann.context.get("backend-only", "n"), lambda: ann.chat("Hi", "backend-only")):
            with pytest.raises(ApiError, match="another user"):
                attempt()
        ann.context.merge("hers", "n", {"own": 1}, 60)
        ann.chat("Hi", "hers")
        assert ann.context.get("hers", "n") == {"own": 1}


def test_each_guest_is_a_new_user(locked):
    first, second = (
        locked.http.post("/api/v1/tokens/guest", headers={"Authorization": ""}).json() for _ in range(2)
    )

    assert first["user_id"] != second["user_id"]
    assert status(locked, first["token"]) == 200
    assert status(locked, first["token"], "/api/v1/documents") == 403


def test_binding_beyond_loopback_needs_a_key(launch):
    with pytest.raises(SetupError, match="rejoinder keys create"):
        launch(host="0.0.0.0")


def test_a_token_made_before_the_first_key_is_void(launch):
    server = launch()
    token = server.client.keys.user_token("ann").token
    server.client.keys.create()

    assert status(server, token) == 401
