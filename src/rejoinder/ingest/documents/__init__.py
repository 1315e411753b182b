"""Documents, their versions and their originals."""

from rejoinder.ingest.documents.library import Library
from rejoinder.ingest.documents.originals import Received, Receiver, drop_originals, load_original
from rejoinder.ingest.documents.versions import (
    Content,
    Version,
    documents_named,
    publish,
    record_failure,
    settle_unread,
)

__all__ = [
    "Content",
    "Library",
    "Received",
    "Receiver",
    "Version",
    "documents_named",
    "drop_originals",
    "load_original",
    "publish",
    "record_failure",
    "settle_unread",
]
