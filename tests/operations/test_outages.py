"""A back end goes away and comes back, and the server is never restarted."""

import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from rejoinder.platform.database import open_database
from rejoinder.platform.errors import SetupError
from rejoinder.platform.settings import Settings
from tests.operations.processes import ANSWER, assert_try_later, chat, messages_in
from tests.operations.relay import Relay
from tests.operations.stand_ins import Qdrant, http_service
from tests.support.documents import SHOP
from tests.support.servers import command_line, environment, eventually

FAULTS = pytest.mark.parametrize("fault", [Relay.cut, Relay.freeze])


def heal(relay, server):
    relay.mend()
    # A late failure with no success since stops new connections for a moment, so try each pooled one.
    eventually(lambda: not relay.keeps_a_caller_waiting)
    eventually(
        lambda: all(server.client.is_ready() for _ in range(server.services.settings.database_pool_size))
    )
    eventually(lambda: chat(server, session="warm").status_code == 200)


@FAULTS
def test_postgresql(launch, cluster, fault):
    with Relay(cluster["database_url"], 5432) as relay:
        server = launch(SHOP, database_url=relay.url)
        assert chat(server, "Hello").status_code == 200
        fault(relay)
        with ThreadPoolExecutor(40) as pool:
            ready = pool.submit(server.http.get, "/ready")
            upload = pool.submit(server.http.post, "/api/v1/documents", files={"file": ("a.txt", "Lost.")})
            for refused in pool.map(lambda n: chat(server, session=f"s{n}"), range(38)):
                assert_try_later(refused, "Try again")
        assert_try_later(ready.result())
        assert_try_later(upload.result(), "Try again")
        assert server.http.get("/health").status_code == 200

        heal(relay, server)
        assert ANSWER in chat(server).json()["response"]
        assert len(messages_in(server, "s")) == 2
        assert server.upload({"b.txt": "Gift cards never expire."})["status"] == "succeeded"
        server.stop()


def test_a_restart_of_postgresql_between_requests_is_not_noticed(launch, cluster):
    with Relay(cluster["database_url"], 5432) as relay:
        server = launch(database_url=relay.url, worker=False)
        assert chat(server, "Hello").status_code == 200
        relay.drop_connections()
        assert chat(server, "Thanks").json()["conversation_turn"] == 2
        server.stop()


def test_an_attempt_that_fails_after_the_recovery_stops_no_other(cluster, monkeypatch):
    psycopg = pytest.importorskip("psycopg")
    from rejoinder.platform.database.postgres_link import Link

    link = Link(cluster["database_url"])
    with monkeypatch.context() as outage:

        def time_out_after_another_has_connected(*_, **__):
            outage.undo()
            link.connect().close()
            raise psycopg.errors.ConnectionTimeout

        outage.setattr(psycopg.Connection, "connect", time_out_after_another_has_connected)
        with pytest.raises(psycopg.errors.ConnectionTimeout):
            link.connect()
    with link.connect() as connection:
        assert connection.execute("SELECT 7").fetchone() == (7,)


def test_a_slow_statement_is_no_outage(cluster):
    database = open_database(Settings(**cluster))
    with database.transaction(writing=False) as session:
        assert session.connection().exec_driver_sql("SELECT 7 FROM pg_sleep(3.5)").scalar() == 7
    database.close()


def test_a_database_that_turned_read_only_is_an_outage_until_a_primary_is_back(launch, cluster):
    psycopg = pytest.importorskip("psycopg")
    server = launch(database_url=cluster["database_url"], worker=False)
    with psycopg.connect(cluster["database_url"], autocommit=True) as admin:
        change = f"ALTER DATABASE {admin.info.dbname} SET default_transaction_read_only = "
        admin.execute(change + "on")
        admin.execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
            "WHERE datname = current_database() AND application_name = 'rejoinder'"
        )
        assert_try_later(chat(server, "Hello"), "read-only")
        admin.execute(change + "off")
    # The index may have been followed over a new connection while the database was still read-only.
    eventually(lambda: chat(server, "Hello").status_code == 200)
    server.stop()


def test_a_bad_database_url_does_not_show_its_password():
    with pytest.raises(SetupError, match="percent-encode") as refusal:
        open_database(Settings(database_url="postgresql://me:hunter%2@127.0.0.1/db"))
    assert "hunter" not in str(refusal.value)


@FAULTS
def test_redis(launch, cluster, fault):
    shared = {name: cluster[name] for name in ("database_url", "redis_url", "redis_prefix")}
    with Relay(cluster["redis_url"], 6379) as relay:
        server = launch(**shared | {"redis_url": relay.url, "rate_limits": True})
        other = launch(**shared, worker=False)
        with server.client.socket() as socket:
            socket.subscribe("s")
            assert [socket.receive(30).status for _ in range(2)] == ["connected", "subscribed"]
            fault(relay)
            assert_try_later(chat(server, "Hello"), "Redis")
            assert_try_later(server.http.get("/ready"), "Redis")
            eventually(lambda: not server.services.events.subscribed.is_set())
            assert 'rejoinder_backend_up{backend="redis"} 0.0' in server.http.get("/metrics").text

            heal(relay, server)
            said = chat(other, "Thanks").json()["response"]
            assert socket.reply(30).content == said
        assert server.upload(SHOP)["status"] == "succeeded"
        server.stop()
        other.stop()


def test_a_server_starts_while_redis_is_down_and_becomes_ready_with_it(launch, cluster):
    with Relay(cluster["redis_url"], 6379) as relay:
        relay.cut()
        server = launch(redis_url=relay.url, redis_prefix=cluster["redis_prefix"])
        assert_try_later(server.http.get("/ready"), "Redis")
        heal(relay, server)
        assert server.upload(SHOP)["status"] == "succeeded"
        server.stop()


def test_qdrant_even_if_it_comes_back_empty(launch):
    qdrant = Qdrant()
    with http_service(qdrant) as url, Relay(url, 80) as relay:
        server = launch(SHOP, qdrant_url=relay.url)
        assert ANSWER in chat(server).json()["response"]
        relay.cut()
        assert_try_later(server.http.get("/ready"), "Qdrant")
        assert_try_later(chat(server), "Qdrant")
        assert server.upload({"cards.txt": "Gift cards never expire."})["status"] == "succeeded"

        qdrant.lose_everything()
        heal(relay, server)
        assert ANSWER in chat(server).json()["response"]
        assert "never expire" in chat(server, "Do gift cards expire?", "cards").json()["response"]
        assert len(messages_in(server, "s")) == 2


def test_the_probe_rebuilds_a_collection_that_was_lost_between_requests(launch):
    qdrant = Qdrant()
    with http_service(qdrant) as url:
        server = launch(SHOP, qdrant_url=url)
        assert ANSWER in chat(server).json()["response"]
        qdrant.lose_everything()
        eventually(server.client.is_ready)
        assert ANSWER in chat(server, session="after").json().get("response", "")
        server.stop()


def test_a_replica_finishes_a_reindex_that_broke_off(launch, cluster):
    qdrant = Qdrant()

    def refusing_points(request, body):
        if request.command == "PUT" and "/points" in request.path:
            return 500, {"status": {"error": "Broken"}}
        return qdrant(request, body)

    with http_service(qdrant) as url, http_service(refusing_points) as broken_url:
        store = {"database_url": cluster["database_url"]}
        server = launch(SHOP, qdrant_url=url, **store)
        assert ANSWER in chat(server).json()["response"]
        variables = environment(store | {"qdrant_url": broken_url})
        reindex = subprocess.run(command_line("reindex"), env=variables, capture_output=True, text=True)
        assert "status 500" in reindex.stderr
        assert ANSWER in chat(server, session="after").json()["response"]
        server.stop()
