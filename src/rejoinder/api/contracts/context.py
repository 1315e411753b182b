import math
from typing import Any

from litestar import Router, delete, get, post
from litestar.params import JSONBody

from rejoinder.api.http import Call, PathName, allow
from rejoinder.platform.access import Access
from rejoinder.platform.clock import now
from rejoinder.schemas.context import ContextSaved, ContextUpdate, Namespace, NamespaceList


@post("/{namespace:str}")
async def merge_context(
    request: Call, session_id: PathName, namespace: PathName, data: JSONBody[ContextUpdate]
) -> ContextSaved:
    """Merge top-level keys into a document, and restart its timer."""
    context = request.services.conversations.context
    await context.merge(
        request.caller, session_id, namespace, data.payload, data.ttl_seconds, request.idempotency_key
    )
    return ContextSaved(document_key=f"{session_id}:{namespace}")


@get("/{namespace:str}")
async def read_context(request: Call, session_id: PathName, namespace: PathName) -> dict[str, Any]:
    """A document's keys. Reading does not restart its timer."""
    return (await request.services.conversations.context.read(request.caller, session_id, namespace)).entries


@delete("/{namespace:str}")
async def delete_context(request: Call, session_id: PathName, namespace: PathName) -> None:
    """Erase a document. Neither undo nor redo brings it back."""
    await request.services.conversations.context.delete(request.caller, session_id, namespace)


@get("/")
async def list_context(request: Call, session_id: PathName) -> NamespaceList:
    """A session's live namespaces, with the time that each has left."""
    documents = [
        Namespace(
            namespace=document.namespace,
            expires_at=document.expires_at,
            ttl_seconds=math.ceil((document.expires_at - now()).total_seconds()),
        )
        for document in await request.services.conversations.context.read_all(request.caller, session_id)
        if document.expires_at
    ]
    return NamespaceList(
        session_id=session_id, namespaces=[d.namespace for d in documents], documents=documents
    )


router = Router(
    "/v1/context/{session_id:str}",
    route_handlers=[merge_context, read_context, delete_context, list_context],
    opt=allow(Access.CHAT),
    tags=["Context"],
)
