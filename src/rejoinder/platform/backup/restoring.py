import shutil
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Connection, inspect, literal, select, table
from sqlalchemy.exc import DBAPIError

from rejoinder.platform.backup.copying import copy_tables
from rejoinder.platform.backup.inspecting import (
    existing_store,
    place_of,
    snapshot,
    store_in,
)
from rejoinder.platform.database import open_database
from rejoinder.platform.database.dialects import Sqlite
from rejoinder.platform.database.formats import known_formats, stored_format
from rejoinder.platform.database.opening import SQLITE_FILE
from rejoinder.platform.errors import ConflictError, InvalidInputError, SetupError
from rejoinder.platform.settings import Settings
from rejoinder.platform.tables import all_tables


def restore(settings: Settings, file: Path) -> Counter[str]:
    """Fill an empty store from a backup, in one transaction. Returns the rows by table."""
    place = place_of(settings)
    with _in_this_format(file, settings) as source:
        if dialect := existing_store(settings):
            with snapshot(dialect, f"The store at {place}") as present:
                _require_empty(present, place)
        with closing(open_database(settings)) as database, database.transaction(writing=True) as session:
            database.lock(session, "restore")
            _require_empty(session.connection(), place)
            return copy_tables(all_tables(), source, session.connection(), database.dialect)


@contextmanager
def _in_this_format(file: Path, settings: Settings) -> Iterator[Connection]:
    with snapshot(Sqlite(file, journal=None), f"The backup {file}") as source:
        stored, known = stored_format(source), known_formats()
        if stored is None:
            raise InvalidInputError(f"{file} is not a backup. `rejoinder backup` makes one.")
        if stored not in known:
            raise SetupError(
                f"{file} has format {stored}, which a newer Rejoinder wrote. Nothing was changed. "
                "Upgrade Rejoinder to restore it."
            )
        if not _is_sound(source):
            raise InvalidInputError(f"{file} is damaged. Nothing was changed. Restore another backup.")
        if stored == known[0]:
            yield source
            return
    with TemporaryDirectory() as folder:
        shutil.copyfile(file, Path(folder) / SQLITE_FILE)
        migrated = open_database(store_in(Path(folder), settings))
        with closing(migrated), migrated.transaction(writing=False) as session:
            yield session.connection()


def _is_sound(backup: Connection) -> bool:
    try:
        return bool(backup.exec_driver_sql("PRAGMA integrity_check(1)").scalar() == "ok")
    except DBAPIError:
        return False


def _require_empty(store: Connection, place: str) -> None:
    for name in set(inspect(store).get_table_names()) & set(all_tables().tables):
        if store.scalar(select(literal(1)).select_from(table(name)).limit(1)):
            raise ConflictError(
                f"The store at {place} already holds data, and was left untouched. "
                "Restore into an empty one: a new --data-dir, or a new PostgreSQL database."
            )
