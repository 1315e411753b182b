from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlmodel import select

from rejoinder.platform.tables.context import ContextDocument
from tests.support.servers import eventually

pytestmark = pytest.mark.every_backend


@pytest.fixture(scope="module")
def server(launch_for_module):
    return launch_for_module(sweep_seconds=0.2, max_context_bytes=2000, max_context_namespaces=3)


def test_a_document_is_saved_and_read(server):
    payload = {"user_name": "Alex", "preferred_language": "en-US"}
    route, headers = "/v1/context/session-xyz-123/user_profile", {"Authorization": "Bearer ignored"}

    saved = server.http.post(route, json={"ttlSeconds": 3600, "payload": payload}, headers=headers)

    assert saved.status_code == 201
    assert saved.json() == {"documentKey": "session-xyz-123:user_profile", "success": True}
    assert server.http.get(route, headers=headers).json() == payload
    assert server.http.get("/v1/context/session-xyz-123/other").status_code == 404


def test_bots_keep_to_their_own_namespaces(server):
    context = server.client.context
    context.merge("session-abc-456", "profile", {"name": "Jane"}, 1800)
    context.merge("session-abc-456", "cart", {"items": ["blue shirt"]}, 60)

    assert context.get("session-abc-456", "profile") == {"name": "Jane"}
    listed = {entry.namespace: entry.ttl_seconds for entry in context.list("session-abc-456")}
    assert listed == {"cart": pytest.approx(60, abs=30), "profile": pytest.approx(1800, abs=30)}

    context.delete("session-abc-456", "cart")
    assert context.get("session-abc-456", "cart") is None
    assert server.http.delete("/v1/context/session-abc-456/cart").status_code == 404


def test_a_merge_replaces_top_level_keys_only(server):
    server.client.context.merge("merge", "n", {"kept": 1, "nested": {"a": 1}}, 60)
    server.client.context.merge("merge", "n", {"nested": {"b": 2}, "empty": None}, 60)

    assert server.client.context.get("merge", "n") == {"kept": 1, "nested": {"b": 2}, "empty": None}


def test_colons_do_not_make_two_documents_one(server):
    server.client.context.merge("a:b", "c", {"first": 1}, 60)
    server.client.context.merge("a", "b:c", {}, 60)

    assert server.client.context.get("a:b", "c") == {"first": 1}
    assert server.client.context.get("a", "b:c") == {}


def test_merges_at_once_lose_no_key(server):
    with ThreadPoolExecutor(20) as pool:
        list(pool.map(lambda n: server.client.context.merge("race", "n", {f"k{n}": n}, 60), range(60)))

    assert server.client.context.get("race", "n") == {f"k{n}": n for n in range(60)}


def test_expired_keys_never_come_back_and_their_row_is_swept(server, skip_time):
    context = server.client.context
    context.merge("expiry", "merged", {"old": 1}, 200)
    context.merge("expiry", "left", {"old": 1}, 200)
    context.merge("expiry", "renewed", {"old": 1}, 200)
    context.merge("expiry", "renewed", {}, 600)
    skip_time(200)

    assert context.get("expiry", "merged") is None
    context.merge("expiry", "merged", {"new": 2}, 600)
    assert context.get("expiry", "merged") == {"new": 2}

    def stored():
        with server.services.stores.database.transaction(writing=False) as session:
            return set(
                session.exec(select(ContextDocument.namespace).where(ContextDocument.owner == "expiry"))
            )

    eventually(lambda: stored() == {"merged", "renewed"})
    assert context.get("expiry", "renewed") == {"old": 1}


def test_a_retried_merge_does_not_overwrite_a_later_one(server):
    first = {"json": {"ttlSeconds": 60, "payload": {"n": 1}}, "headers": {"Idempotency-Key": "a"}}
    server.http.post("/v1/context/retry/n", **first)
    server.client.context.merge("retry", "n", {"n": 2}, 60)

    assert server.http.post("/v1/context/retry/n", **first).status_code == 201
    assert server.client.context.get("retry", "n") == {"n": 2}


@pytest.mark.parametrize(
    ("body", "named"),
    [
        ({"payload": {}}, "ttlSeconds"),
        ({"ttlSeconds": 60}, "payload"),
        ({"ttlSeconds": 0, "payload": {}}, "ttlSeconds"),
        ({"ttlSeconds": 10**20, "payload": {}}, "ttlSeconds"),
        ({"ttlSeconds": "60", "payload": {}}, "ttlSeconds"),
        ({"ttlSeconds": 60, "payload": []}, "payload"),
    ],
)
def test_a_bad_body_names_its_field(server, body, named):
    response = server.http.post("/v1/context/bad/n", json=body)

    assert (response.status_code, response.json()["error"]) == (400, "invalid_request")
    assert named in response.json()["message"]


def test_limits_hold_for_the_merged_document_and_lose_nothing(server):
    def merge(namespace, payload):
        return server.http.post(f"/v1/context/full/{namespace}", json={"ttlSeconds": 60, "payload": payload})

    assert merge("a", {"first": "x" * 1500}).status_code == 201
    too_much = merge("a", {"second": "x" * 1500})

    assert too_much.status_code == 413
    assert "REJOINDER_MAX_CONTEXT_BYTES" in too_much.json()["message"]
    assert list(server.client.context.get("full", "a")) == ["first"]
    assert [merge(namespace, {}).status_code for namespace in "bcd"] == [201, 201, 413]
