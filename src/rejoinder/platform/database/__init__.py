"""SQL is the truth: one `Database`, on SQLite or PostgreSQL."""

from rejoinder.platform.database.connection import Database
from rejoinder.platform.database.opening import open_database, open_memory_database

__all__ = ["Database", "open_database", "open_memory_database"]
