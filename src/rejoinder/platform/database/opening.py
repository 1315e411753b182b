"""Opens a database and brings its tables to this release's format."""

from sqlalchemy.exc import DBAPIError

from rejoinder.platform.database.connection import Database
from rejoinder.platform.database.dialects import Dialect, Postgres, Sqlite
from rejoinder.platform.database.formats import known_formats, stored_format, upgrade
from rejoinder.platform.errors import SetupError, UnavailableError
from rejoinder.platform.settings import Settings
from rejoinder.platform.tables import all_tables

SQLITE_FILE = "rejoinder.db"


def open_database(settings: Settings) -> Database:
    if settings.database_url:
        url = settings.database_url.get_secret_value()
        return _migrated(Postgres(url, settings.database_pool_size), "REJOINDER_DATABASE_URL")
    try:
        settings.data_dir.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SetupError(
            f"The data folder {settings.data_dir} cannot be made: {error.strerror}. "
            "Choose another with --data-dir."
        ) from error
    path = settings.data_dir / SQLITE_FILE
    return _migrated(Sqlite(path), str(path))


def open_memory_database() -> Database:
    """The same tables, for what must never touch a disk."""
    database = Database(Sqlite(None))
    with database.transaction(writing=True) as session:
        all_tables().create_all(session.connection(), checkfirst=False)
    return database


def _migrated(dialect: Dialect, place: str) -> Database:
    database = Database(dialect)
    try:
        _migrate(database, place)
    except (UnavailableError, DBAPIError) as error:
        database.close()
        cause = error if isinstance(error, DBAPIError) else error.__cause__
        raise SetupError(
            f"The database at {place} cannot be opened: {getattr(cause, 'orig', error)}"
        ) from error
    except BaseException:
        database.close()
        raise
    return database


def _migrate(database: Database, place: str) -> None:
    known = known_formats()
    with database.transaction(writing=True) as session:
        database.lock(session, "migrations")
        stored = stored_format(session.connection())
        if stored == known[0]:
            return
        if stored is not None and stored not in known:
            raise SetupError(
                f"The database at {place} has format {stored}, which a newer Rejoinder wrote. "
                "It was left untouched. Upgrade Rejoinder, or restore a backup made by this release."
            )
        upgrade(session.connection())
