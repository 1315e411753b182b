"""Uploads, jobs, documents and search."""

from litestar import Router

from rejoinder.api.http import allow
from rejoinder.api.knowledge import documents, jobs, search, uploads
from rejoinder.platform.access import Access
from rejoinder.platform.settings import Settings


def routes(settings: Settings) -> Router:
    handlers = [uploads.upload_documents, *documents.HANDLERS, *jobs.HANDLERS, search.search]
    return Router("/api/v1", route_handlers=handlers, opt=allow(Access.INGEST), tags=["Documents"])
