from typing import Any

from rejoinder.client.transport import ApiError, Resource, path
from rejoinder.schemas.context import Namespace, NamespaceList

_DOCUMENT = "/v1/context/{}/{}"


class Context(Resource):
    def merge(self, session_id: str, namespace: str, payload: dict[str, Any], ttl_seconds: int) -> None:
        body = {"ttlSeconds": ttl_seconds, "payload": payload}
        self._transport.send("POST", path(_DOCUMENT, session_id, namespace), json=body)

    def get(self, session_id: str, namespace: str) -> dict[str, Any] | None:
        """`None` if it does not exist or has expired."""
        try:
            return dict(self._transport.send("GET", path(_DOCUMENT, session_id, namespace)).json())
        except ApiError as error:
            if error.status == 404:
                return None
            raise

    def delete(self, session_id: str, namespace: str) -> None:
        self._transport.send("DELETE", path(_DOCUMENT, session_id, namespace))

    def list(self, session_id: str) -> list[Namespace]:
        return self._transport.fetch(NamespaceList, "GET", path("/v1/context/{}", session_id)).documents
