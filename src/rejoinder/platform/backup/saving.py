import os
import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Connection

from rejoinder.platform.backup.copying import copy_tables
from rejoinder.platform.backup.inspecting import (
    existing_store,
    place_of,
    snapshot,
    store_in,
)
from rejoinder.platform.database import Database, open_database
from rejoinder.platform.database.dialects import Sqlite
from rejoinder.platform.database.formats import known_formats, stored_format
from rejoinder.platform.database.opening import SQLITE_FILE
from rejoinder.platform.errors import ConflictError, SetupError, StorageFullError
from rejoinder.platform.settings import Settings
from rejoinder.platform.tables import all_tables


def back_up(settings: Settings, file: Path, *, replace: bool = False) -> Counter[str]:
    """Write the store as it is at one moment, whole or not at all. Returns the rows by table."""
    place = place_of(settings)
    if file.resolve().parent == settings.data_dir.resolve() and file.resolve().name.startswith(SQLITE_FILE):
        raise ConflictError(f"{file} is part of the store itself. Choose another name for the backup.")
    if file.exists() and not replace:
        raise ConflictError(f"{file} exists already. Choose another name, or add --force to replace it.")
    no_store = SetupError(f"There is no store at {place}. Name it with --data-dir or REJOINDER_DATABASE_URL.")
    if (dialect := existing_store(settings)) is None:
        raise no_store
    with snapshot(dialect, f"The store at {place}") as source:
        if (stored := stored_format(source)) is None:
            raise no_store
        if stored != known_formats()[0]:
            raise SetupError(
                f"The store at {place} has format {stored}, which another release of Rejoinder wrote. "
                "Make the backup with that release."
            )
        try:
            return _write(source, file, settings)
        except (OSError, sqlite3.Error, StorageFullError, SetupError) as error:
            cause = getattr(error, "strerror", None) or getattr(error.__cause__, "orig", error)
            raise SetupError(
                f"{file} cannot be written: {cause}. Check its folder's free space and permissions."
            ) from error


def _write(source: Connection, file: Path, settings: Settings) -> Counter[str]:
    with TemporaryDirectory(prefix=f".{file.name}.", suffix=".partial", dir=file.parent) as folder:
        draft = Path(folder) / SQLITE_FILE
        open_database(store_in(draft.parent, settings)).close()
        with (
            closing(Database(Sqlite(draft, journal="DELETE"))) as copy,
            copy.transaction(writing=True) as session,
        ):
            counts = copy_tables(all_tables(), source, session.connection(), copy.dialect)
        draft.chmod(0o600)
        draft.replace(file)
    if os.name == "posix":
        # The new name is safe from a power cut only once its folder is on the disk.
        descriptor = os.open(file.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    return counts
