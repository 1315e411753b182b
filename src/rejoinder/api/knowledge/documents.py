import re
from urllib.parse import quote

from litestar import MediaType, Response, delete, get
from litestar.params import FromQuery
from litestar.response import Stream

from rejoinder.api.http import Call, Limit, Offset, PathName, allow
from rejoinder.platform.access import Access
from rejoinder.schemas.knowledge import DocumentInfo, DocumentPage, DocumentStatus

_READ = allow(Access.SEARCH)
_BYTES = "application/octet-stream"
_INERT = {"X-Content-Type-Options": "nosniff", "Content-Security-Policy": "sandbox; default-src 'none'"}
"""An uploaded page must never run with this server's origin."""


@get("/documents", opt=_READ)
async def list_documents(
    request: Call,
    knowledge_base: FromQuery[str | None] = None,
    name: FromQuery[str | None] = None,
    status: FromQuery[DocumentStatus | None] = None,
    limit: Limit = 100,
    offset: Offset = 0,
) -> DocumentPage:
    """The documents that are ready or have failed, by name."""
    return await request.services.ingestion.documents.page(
        request.caller.tenant,
        knowledge_base=knowledge_base,
        name=name,
        status=status,
        limit=limit,
        offset=offset,
    )


@get("/documents/{document_id:str}", opt=_READ)
async def get_document(request: Call, document_id: PathName) -> DocumentInfo:
    return await request.services.ingestion.documents.describe(request.caller.tenant, document_id)


@get("/documents/{document_id:str}/text", opt=_READ, media_type=MediaType.TEXT)
async def get_text(request: Call, document_id: PathName) -> Response[str]:
    """The extracted text, from which every source is quoted."""
    text = await request.services.ingestion.documents.text(request.caller.tenant, document_id)
    return Response(text, headers=_INERT)


@get("/documents/{document_id:str}/original", opt=_READ, media_type=_BYTES)
async def get_original(request: Call, document_id: PathName) -> Stream:
    """The file as it was uploaded, always as a download."""
    document, parts = await request.services.ingestion.documents.original(request.caller.tenant, document_id)
    headers = {"Content-Disposition": _attachment(document.name), "Content-Length": str(document.size)}
    return Stream(parts, media_type=_BYTES, headers=_INERT | headers)


@delete("/documents/{document_id:str}")
async def delete_document(request: Call, document_id: PathName) -> None:
    """Remove a document, and cancel any upload of it that is not finished."""
    await request.services.ingestion.documents.remove(request.caller.tenant, document_id)


def _attachment(name: str) -> str:
    """RFC 6266: a plain name for old clients, then the exact one."""
    last = name.rpartition("/")[2]
    plain = re.sub(r"[^A-Za-z0-9 ._()-]", "_", last)
    return f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(last, safe='')}"


HANDLERS = list_documents, get_document, get_text, get_original, delete_document
