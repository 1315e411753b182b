from typing import Any

from rejoinder.client.transport import Resource, path
from rejoinder.schemas.users import Memory, UserExport


def _route(user_id: str, rest: str = "") -> str:
    """A path cannot hold a slash, so such an id travels in the query."""
    return path(
        f"/api/v1/users/-{rest}?user_id={{}}" if "/" in user_id else f"/api/v1/users/{{}}{rest}", user_id
    )


class Users(Resource):
    def memory(self, user_id: str) -> dict[str, Any]:
        return self._transport.fetch(Memory, "GET", _route(user_id, "/memory")).properties

    def remember(self, user_id: str, properties: dict[str, Any]) -> dict[str, Any]:
        """Sets long-term properties, or removes those given as `None`, and returns them all."""
        body = {"properties": properties}
        return self._transport.fetch(Memory, "PATCH", _route(user_id, "/memory"), json=body).properties

    def forget(self, user_id: str) -> None:
        self._transport.send("DELETE", _route(user_id, "/memory"))

    def export(self, user_id: str) -> UserExport:
        return self._transport.fetch(UserExport, "GET", _route(user_id, "/export"))

    def erase(self, user_id: str) -> None:
        self._transport.send("DELETE", _route(user_id))
