"""Documents, their versions and their originals."""

from rejoinder.ingest.documents.library import Library
from rejoinder.ingest.documents.originals import (
    Receiver,
    check_upload_size,
    drop_originals,
    load_original,
)
from rejoinder.ingest.documents.versions import (
    Content,
    Version,
    document_ids,
    publish,
    record_failure,
    reserve_versions,
    settle_unread,
)

__all__ = [
    "Content",
    "Library",
    "Receiver",
    "Version",
    "check_upload_size",
    "document_ids",
    "drop_originals",
    "load_original",
    "publish",
    "record_failure",
    "reserve_versions",
    "settle_unread",
]
