"""Two replicas and two workers: real processes that start together on an empty database and share no disk."""

import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from rejoinder.platform.database import open_database
from rejoinder.platform.settings import Settings
from tests.operations.crashes import QUICK_RECOVERY, Load
from tests.operations.processes import (
    ANSWER,
    chat,
    messages_in,
    replicas_and_workers,
    start_flow,
    started_together,
)
from tests.support.backends import fresh_store
from tests.support.documents import SHOP

LISTINGS = 4
LIMITS = {"rate_limits": True, "rate_limit_list": f"{LISTINGS}/hour"} | dict.fromkeys(
    ("rate_limit_session", "rate_limit_user"), "100000/minute"
)


@pytest.fixture(scope="module")
def processes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("machines")
    files = {"flows_dir": "examples/flows", "agents_dir": "examples/agents"}
    with fresh_store("cluster", folder) as store:
        replicas, workers = replicas_and_workers(store | QUICK_RECOVERY | LIMITS, folder, first_only=files)
        with started_together(*replicas, *workers):
            yield replicas, workers


@pytest.fixture
def replicas(processes):
    return processes[0]


def test_migrations_that_start_at_the_same_instant_take_turns(cluster):
    def open_and_read(_):
        with (
            closing(open_database(Settings(**cluster))) as database,
            database.transaction(writing=False) as session,
        ):
            return session.connection().exec_driver_sql("SELECT count(*) FROM alembic_version").scalar()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(open_and_read, range(4))) == [1] * 4


def test_either_worker_reads_what_either_replica_took(processes):
    (first, second), workers = processes
    for idle, (name, text), taker, asker in zip(
        workers, SHOP.items(), (first, second), (second, first), strict=False
    ):
        idle.process.send_signal(signal.SIGTERM)
        assert idle.process.wait(60) == 0
        job = asker.client.knowledge.wait(taker.client.knowledge.upload([(name, text.encode())]))
        assert job.status == "succeeded"
        idle.start()
    for replica in (first, second):
        assert ANSWER in chat(replica, session=None).json()["response"]
        assert "4 euros" in chat(replica, "What does standard shipping cost?", None).json()["response"]


def test_turns_sent_to_both_at_once_form_one_order(replicas):
    messages = [f"Message {number}" for number in range(12)]
    with ThreadPoolExecutor(12) as pool:
        turns = [r.json()["conversation_turn"] for r in pool.map(chat, replicas * 6, messages, ["both"] * 12)]
    assert sorted(turns) == list(range(1, 13))
    in_order = [message for _, message in sorted(zip(turns, messages, strict=True))]
    assert [messages_in(replica, "both") for replica in replicas] == [in_order] * 2


def test_a_request_repeated_on_both_at_once_runs_once(replicas):
    with ThreadPoolExecutor(4) as pool:
        replies = pool.map(
            lambda r: chat(r, "Hello", "twice", headers={"Idempotency-Key": "k"}).text, replicas * 2
        )
        assert len(set(replies)) == 1
    assert messages_in(replicas[0], "twice") == ["Hello"]


def test_merges_on_both_at_once_lose_no_key(replicas):
    def merge(replica, number):
        return replica.http.post(
            "/v1/context/c/cart", json={"ttlSeconds": 60, "payload": {number: 1}}
        ).is_success

    with ThreadPoolExecutor(20) as pool:
        assert all(pool.map(merge, replicas * 10, range(20)))
    assert len(replicas[0].http.get("/v1/context/c/cart").json()) == 20


def test_a_socket_on_one_hears_a_turn_and_an_undo_on_the_other(replicas):
    first, second = replicas
    with first.client.socket() as socket:
        socket.subscribe("heard")
        assert [socket.receive(30).status for _ in range(2)] == ["connected", "subscribed"]
        for replica in (second, first):
            said = chat(replica, "Hello", "heard").json()["response"]
            assert [socket.receive(30).content for _ in range(2)] == ["Hello", said]
        second.http.post("/agents/heard/undo")
        assert socket.receive(30).status == "undone"


def test_the_replica_without_the_folders_has_the_same_agents_and_flows(replicas):
    first, second = replicas
    assert second.http.get("/agents").json() == first.http.get("/agents").json()
    assert second.http.post("/agents/support/start").status_code == 201
    session = start_flow(second, "book_callback")
    assert chat(first, "+44 20 7946 0958", session).json()["response"] == "Which day suits you?"
    assert "anything we should know" in chat(second, "tomorrow", session).json()["response"]


def test_one_rate_limit_counts_on_both(replicas):
    statuses = [replica.http.get("/api/conversations?user_id=ann").status_code for replica in replicas * 3]
    assert statuses == [200] * LISTINGS + [429] * 2


def test_nothing_acknowledged_is_lost_when_a_worker_and_a_replica_are_killed(processes):
    replicas, workers = processes
    load = Load(replicas, seed=1)
    load.survive([workers[0], replicas[1]])
    load.assert_all_there_once(replicas[1])
