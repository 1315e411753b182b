from datetime import datetime
from typing import Any

from pydantic import Field

from rejoinder.schemas.fields import CamelCase, RequestBody, WholeNumber

MAX_TTL_SECONDS = 366 * 86_400


class ContextUpdate(RequestBody, CamelCase):
    ttl_seconds: WholeNumber = Field(ge=1, le=MAX_TTL_SECONDS)
    payload: dict[str, Any]


class ContextSaved(CamelCase):
    document_key: str
    success: bool = True


class Namespace(CamelCase):
    namespace: str
    expires_at: datetime
    ttl_seconds: int


class NamespaceList(CamelCase):
    session_id: str
    namespaces: list[str]
    documents: list[Namespace]
