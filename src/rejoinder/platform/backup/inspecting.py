"""Looks into a database without bringing it to this release's format, as opening it would."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from rejoinder.platform.database import Database
from rejoinder.platform.database.dialects import Dialect, Postgres, Sqlite
from rejoinder.platform.database.formats import stored_format
from rejoinder.platform.database.opening import SQLITE_FILE
from rejoinder.platform.errors import SetupError
from rejoinder.platform.settings import Settings


def place_of(settings: Settings) -> str:
    return "REJOINDER_DATABASE_URL" if settings.database_url else str(settings.data_dir)


def existing_store(settings: Settings) -> Dialect | None:
    if settings.database_url:
        return Postgres(settings.database_url.get_secret_value(), settings.database_pool_size)
    path = settings.data_dir / SQLITE_FILE
    return Sqlite(path, journal=None) if path.is_file() else None


def store_in(folder: Path, settings: Settings) -> Settings:
    return settings.model_copy(update={"data_dir": folder, "database_url": None})


@contextmanager
def snapshot(dialect: Dialect, place: str) -> Iterator[Connection]:
    """Every statement sees the same moment, and no writer waits for it."""
    with closing(Database(dialect)) as database:
        try:
            with dialect.engine.connect() as connection:
                stored_format(connection)
        except DBAPIError as error:
            raise SetupError(f"{place} cannot be read: {error.orig}") from error
        with database.transaction(writing=False) as session:
            yield session.connection()
