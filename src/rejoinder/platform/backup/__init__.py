"""A backup is one SQLite file that holds every table, whichever database it came from.

The index is left out, because a server builds it again from the tables.
"""

from rejoinder.platform.backup.restoring import restore
from rejoinder.platform.backup.saving import back_up

__all__ = ["back_up", "restore"]
