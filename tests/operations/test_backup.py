import sqlite3
import subprocess
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from click.testing import CliRunner
from sqlalchemy import JSON, Column, Integer, MetaData, Table, insert, null, select

from rejoinder.cli import main
from rejoinder.platform.backup import back_up, restore
from rejoinder.platform.backup.copying import copy_tables
from rejoinder.platform.database import open_database
from rejoinder.platform.settings import Settings
from rejoinder.platform.tables import all_tables
from rejoinder.platform.tables.documents import Original, OriginalPart
from tests.operations.processes import ANSWER, chat, messages_in, start_flow
from tests.support.backends import fresh_store
from tests.support.documents import SHOP
from tests.support.servers import command_line, environment, eventually


def run(store, *arguments):
    result = CliRunner().invoke(main, [*map(str, arguments)], env=environment(store), catch_exceptions=False)
    return result.exit_code, result.output


def rows_in(store):
    with (
        closing(open_database(Settings(**store))) as database,
        database.transaction(writing=False) as session,
    ):
        return {
            name: sorted(map(repr, session.connection().execute(select(table))))
            for name, table in all_tables().tables.items()
        }


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*")}


def execute(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


@pytest.fixture
def backup(server, tmp_path):
    chat(server)
    back_up(server.services.settings, tmp_path / "shop.backup")
    return tmp_path / "shop.backup"


@pytest.mark.parametrize(
    ("origin", "destination"), [("single", "single"), ("single", "cluster"), ("cluster", "single")]
)
def test_a_restored_store_carries_on(launch, tmp_path, origin, destination):
    file, shared = tmp_path / "shop.backup", {"api_key": "operator", "flows_dir": "examples/flows"}
    with fresh_store(origin, tmp_path / "old") as old, fresh_store(destination, tmp_path / "new") as new:
        server = launch(SHOP, **old, **shared)
        key = server.http.post("/api/v1/keys", json={"tenant": "acme"}).json()["key"]
        server.http.post("/v1/context/s/cart", json={"ttlSeconds": 600, "payload": {"größe": [1.5, None]}})
        for message in ("Hello", "What does shipping cost?", "Thanks"):
            chat(server, message)
        server.http.post("/agents/s/undo")
        flow = start_flow(server, "book_callback")

        assert run(old, "backup", file) == (0, f"Wrote {file} (documents: 3, conversations: 2).\n")
        assert run(new, "restore", file) == (0, f"Restored {file} (documents: 3, conversations: 2).\n")
        assert rows_in(new) == rows_in(old)
        assert [path.name for path in tmp_path.glob("*shop*")] == [file.name]
        assert file.stat().st_mode & 0o777 == 0o600
        server.stop()

        server = launch(**new, **shared)
        assert server.http.post("/agents/s/redo").status_code == 200
        assert messages_in(server, "s") == ["Hello", "What does shipping cost?", "Thanks"]
        assert [server.http.post("/agents/s/undo").status_code for _ in range(4)] == [200, 200, 200, 409]
        assert ANSWER in chat(server).json()["response"]
        assert chat(server, "+44 20 7946 0958", flow).json()["response"] == "Which day suits you?"
        assert server.http.get("/v1/context/s/cart").json() == {"größe": [1.5, None]}
        assert (
            chat(server, "Hello", headers={"Authorization": f"Bearer {key}"}).json()["conversation_turn"] == 1
        )
        assert server.upload({"cards.txt": "Gift cards never expire."})["status"] == "succeeded"
        server.stop()


@pytest.mark.every_backend
def test_a_backup_under_load_shows_one_moment(launch, tmp_path):
    server, done, answered = launch(), threading.Event(), []

    def talk(name):
        while not done.is_set():
            assert chat(server, "Hello", name).status_code == 200
            answered.append(name)

    def back_up_once_more_is_said(number):
        # Three replies may be on their way, whose turns the last backup already holds.
        wanted = len(answered) + 4
        eventually(lambda: len(answered) >= wanted or any(talker.done() for talker in talkers))
        return back_up(server.services.settings, tmp_path / f"{number}")["turns"]

    with ThreadPoolExecutor(3) as pool:
        talkers = [pool.submit(talk, name) for name in "abc"]
        try:
            turns = [back_up_once_more_is_said(number) for number in range(5)]
        finally:
            done.set()
    assert [talker.result() for talker in talkers] == [None] * 3
    assert turns[0] < turns[-1]
    for number, count in enumerate(turns):
        assert execute(tmp_path / f"{number}", "SELECT total(head) FROM conversations") == [(count,)]


@pytest.mark.every_backend
def test_memory_does_not_grow_with_the_store(backend, tmp_path):
    with fresh_store(backend, tmp_path / "old") as old, fresh_store(backend, tmp_path / "new") as new:
        with (
            closing(open_database(Settings(**old))) as database,
            database.transaction(writing=True) as session,
        ):
            session.add(Original(id="large", tenant="default"))
            session.flush()
            session.add_all(
                OriginalPart(original_id="large", number=n, data=bytes(200_000)) for n in range(300)
            )
        tracemalloc.start()
        try:
            back_up(Settings(**old), tmp_path / "large")
            assert restore(Settings(**new), tmp_path / "large")["original_parts"] == 300
            assert tracemalloc.get_traced_memory()[1] < 30_000_000
        finally:
            tracemalloc.stop()


@pytest.mark.every_backend
def test_automatic_keys_go_on_and_null_stays_null(backend, tmp_path):
    notes = Table("notes", MetaData(), Column("id", Integer, primary_key=True), Column("data", JSON))
    with (
        fresh_store(backend, tmp_path / "new") as new,
        closing(open_database(Settings(data_dir=tmp_path / "old"))) as origin,
        closing(open_database(Settings(**new))) as destination,
        origin.transaction(writing=True) as reading,
        destination.transaction(writing=True) as writing,
    ):
        source, target = reading.connection(), writing.connection()
        for connection in (source, target):
            notes.create(connection)
        for number, data in ((7, null()), (8, JSON.NULL), (9, 5)):
            source.execute(insert(notes).values(id=number, data=data))
        copy_tables(notes.metadata, source, target, destination.dialect)
        assert target.execute(insert(notes).values(data={})).inserted_primary_key == (10,)
        assert target.scalars(select(notes.c.id).where(notes.c.data.is_(None))).all() == [7]
        assert target.scalars(select(notes.c.data).order_by(notes.c.id)).all() == [None, None, 5, {}]


@pytest.mark.parametrize("kind", ["single", "cluster"])
def test_a_store_that_holds_anything_is_left_untouched(backup, tmp_path, kind):
    with fresh_store(kind, tmp_path / "used") as store:
        assert run(store, "keys", "create")[0] == 0
        before = rows_in(store)
        code, output = run(store, "restore", backup)
        assert (code, rows_in(store)) == (1, before)
        assert "already holds data" in output


def from_a_newer_release(path):
    execute(path, "UPDATE alembic_version SET version_num = '9999'")


def overwrite_a_page(path):
    [(page,)] = execute(path, "SELECT rootpage FROM sqlite_master WHERE name = 'turns'")
    with path.open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(b"\xff" * 4096)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (from_a_newer_release, "a newer Rejoinder wrote"),
        (overwrite_a_page, "is damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:100_000]), "cannot be read"),
        (lambda path: path.write_text("Not a database. " * 100), "cannot be read"),
        (lambda path: path.write_bytes(b""), "is not a backup"),
    ],
)
def test_an_unfit_backup_is_refused_before_anything_is_written(backup, tmp_path, spoil, cause):
    spoil(backup)
    before = files_in(tmp_path)
    code, output = run({"data_dir": tmp_path / "new"}, "restore", backup)
    assert (code, files_in(tmp_path)) == (1, before)
    assert cause in output


@pytest.mark.parametrize("command", [["serve", "--port", "0"], ["backup", "never-written"]])
def test_a_newer_store_is_refused_untouched(tmp_path, command):
    open_database(Settings(data_dir=tmp_path)).close()
    from_a_newer_release(tmp_path / "rejoinder.db")
    before = (tmp_path / "rejoinder.db").read_bytes()
    refused = subprocess.run(command_line(*command, "--data-dir", tmp_path), capture_output=True, text=True)
    assert (refused.returncode, (tmp_path / "rejoinder.db").read_bytes()) == (1, before)
    assert "has format 9999" in refused.stderr


def test_a_restore_that_fails_half_way_leaves_an_empty_store(backup, cluster):
    execute(backup, "UPDATE turns SET message = 'a' || char(0) || 'b'")
    code, output = run(cluster, "restore", backup)
    assert (code, any(rows_in(cluster).values())) == (1, False)
    assert "a row of the table 'turns' was refused" in output


def test_a_backup_replaces_nothing_unasked(server, backup, tmp_path):
    store, before = {"data_dir": server.settings["data_dir"]}, backup.read_bytes()
    chat(server)
    assert "exists already" in run(store, "backup", backup)[1]
    assert "part of the store" in run(store, "backup", "--force", store["data_dir"] / "rejoinder.db")[1]
    assert "cannot be written" in run(store, "backup", tmp_path / "no" / "folder")[1]
    assert "There is no store" in run({"data_dir": tmp_path / "typo"}, "backup", "--force", backup)[1]
    assert files_in(tmp_path) == {backup.name: before}
    assert run(store, "backup", "--force", backup)[0] == 0
    assert backup.read_bytes() != before
