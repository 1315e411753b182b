"""Opens a database and brings its tables to this release's format."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy.exc import DBAPIError

from rejoinder.platform.database.connection import Database
from rejoinder.platform.database.dialects import Dialect, Postgres, Sqlite
from rejoinder.platform.errors import SetupError, UnavailableError
from rejoinder.platform.settings import Settings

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
    return _migrated(Sqlite(None), "memory")


def migration_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    return config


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
    config = migration_config()
    scripts = ScriptDirectory.from_config(config)
    with database.transaction(writing=True) as session:
        database.lock(session, "migrations")
        stored = MigrationContext.configure(session.connection()).get_current_revision()
        if stored == scripts.get_current_head():
            return
        if stored is not None and stored not in {script.revision for script in scripts.walk_revisions()}:
            raise SetupError(
                f"The database at {place} has format {stored}, which a newer Rejoinder wrote. "
                "It was left untouched. Upgrade Rejoinder, or restore a backup made by this release."
            )
        config.attributes["connection"] = session.connection()
        command.upgrade(config, "head")
