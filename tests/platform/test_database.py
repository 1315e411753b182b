import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlmodel import select

from rejoinder.platform.database import open_database
from rejoinder.platform.errors import SetupError
from rejoinder.platform.settings import Settings, load_settings
from rejoinder.platform.tables import all_tables
from rejoinder.platform.tables.agents import AgentFile
from tests.support.backends import fresh_store


@pytest.mark.every_backend
def test_the_migrations_make_the_tables_that_the_code_expects(backend, tmp_path):
    with (
        fresh_store(backend, tmp_path) as store,
        closing(open_database(Settings(**store))) as database,
        database.transaction(writing=False) as session,
    ):
        assert compare_metadata(MigrationContext.configure(session.connection()), all_tables()) == []


def test_data_from_a_newer_release_is_refused_untouched(tmp_path):
    open_database(Settings(data_dir=tmp_path)).close()
    with closing(sqlite3.connect(tmp_path / "rejoinder.db")) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    before = (tmp_path / "rejoinder.db").read_bytes()

    with pytest.raises(SetupError, match="newer Rejoinder"):
        open_database(Settings(data_dir=tmp_path))
    assert (tmp_path / "rejoinder.db").read_bytes() == before


def test_a_half_read_result_does_not_leave_its_connection_in_the_past(tmp_path):
    def add(*names):
        with database.transaction(writing=True) as session:
            session.add_all(AgentFile(id=name, content="") for name in names)

    with closing(open_database(Settings(data_dir=tmp_path))) as database:
        add("a", "b", "c")
        with database.transaction(writing=False) as session:
            abandoned = session.connection().execute(select(AgentFile.id))
            abandoned.fetchone()
            add("d")
        for _ in range(2):
            with database.transaction(writing=False) as session:
                assert len(session.exec(select(AgentFile.id)).all()) == 4


def test_a_file_that_is_no_database_is_named(tmp_path):
    (tmp_path / "rejoinder.db").write_text("not a database " * 100)

    with pytest.raises(SetupError, match=r"rejoinder\.db cannot be opened"):
        open_database(Settings(data_dir=tmp_path))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("PORT", "eighty"),
        ("DATABASE_URL", "mysql://user:hush@host/db"),
        ("RATE_LIMIT_USER", "often"),
        ("RATE_LIMITS", "of"),
    ],
)
def test_a_bad_setting_is_named_and_its_value_is_not_shown(monkeypatch, name, value):
    monkeypatch.setenv(f"REJOINDER_{name}", value)

    with pytest.raises(SetupError, match=f"REJOINDER_{name}") as refusal:
        load_settings()
    assert "hush" not in refusal.value.message
