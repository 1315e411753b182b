import threading
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager

import pytest

from tests.operations.processes import QUESTION, assert_try_later, chat
from tests.support.documents import SHOP

PLACES = 3


@pytest.fixture(scope="module")
def server(launch_for_module):
    return launch_for_module(SHOP, max_pending_requests=PLACES, api_key="operator")


@contextmanager
def stalled(server):
    """Every request with a stored key waits for the database, until the block ends."""
    database, go = server.services.stores.database, threading.Event()
    for _ in range(database.dialect.readers):
        database._readers.submit(go.wait, 60)
    try:
        yield
    finally:
        go.set()


@pytest.fixture(scope="module")
def stored_key(server):
    key = server.http.post("/api/v1/keys", json={"tenant": "default", "role": "admin"}).json()["key"]
    return {"Authorization": f"Bearer {key}"}


@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("/api/v1/chat", {"json": {"message": QUESTION}}),
        ("/api/v1/search", {"json": {"query": QUESTION}}),
        ("/api/v1/verify", {"json": {"text": "Refunds are quick.", "passages": ["Refunds are quick."]}}),
        ("/api/v1/documents", {"files": {"file": ("cards.txt", "Gift cards never expire.")}}),
        ("/v1/context/s/cart", {"json": {"ttlSeconds": 60, "payload": {"items": 1}}}),
    ],
)
def test_a_full_route_refuses_at_once_and_serves_what_it_took(server, stored_key, path, body):
    with ThreadPoolExecutor(8) as pool:
        with stalled(server):
            replies = as_completed(
                pool.submit(server.http.post, path, headers=stored_key, **body) for _ in range(8)
            )
            for _ in range(8 - PLACES):
                assert_try_later(next(replies).result(), "too many requests")
            assert server.http.get("/health").status_code == 200
        assert [reply.result().is_success for reply in replies] == [True] * PLACES
    assert server.http.post(path, **body).is_success


def test_a_large_body_takes_several_places(server, stored_key):
    body = {"content": "Hello", "padding": "x" * PLACES * 1_000_000}
    path = f"/api/conversations/{chat(server, 'Hello').json()['session_id']}/messages"
    with ThreadPoolExecutor(2) as pool:
        with stalled(server):
            replies = as_completed(
                pool.submit(server.http.post, path, json=body, headers=stored_key) for _ in "ab"
            )
            assert_try_later(next(replies).result(), "too many requests")
        assert next(replies).result().is_success
