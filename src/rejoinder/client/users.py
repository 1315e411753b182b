from typing import Any

from rejoinder.client.transport import Resource, path
from rejoinder.schemas.users import Memory, UserExport

_MEMORY = "/api/v1/users/{}/memory"


class Users(Resource):
    def memory(self, user_id: str) -> dict[str, Any]:
        return self._transport.fetch(Memory, "GET", path(_MEMORY, user_id)).properties

    def remember(self, user_id: str, properties: dict[str, Any]) -> dict[str, Any]:
        """Sets long-term properties, or removes those given as `None`, and returns them all."""
        return self._transport.fetch(
            Memory, "PATCH", path(_MEMORY, user_id), json={"properties": properties}
        ).properties

    def forget(self, user_id: str) -> None:
        self._transport.send("DELETE", path(_MEMORY, user_id))

    def export(self, user_id: str) -> UserExport:
        return self._transport.fetch(UserExport, "GET", path("/api/v1/users/{}/export", user_id))

    def erase(self, user_id: str) -> None:
        self._transport.send("DELETE", path("/api/v1/users/{}", user_id))
