from rejoinder.client.transport import Resource, given, path
from rejoinder.schemas.access import KeyInfo, KeyList, NewKey, NewToken, Role


class Keys(Resource):
    def create(self, tenant: str | None = None, role: Role = "admin", name: str = "") -> NewKey:
        return self._transport.fetch(
            NewKey, "POST", "/api/v1/keys", json=given(tenant=tenant, role=role, name=name)
        )

    def list(self) -> list[KeyInfo]:
        return self._transport.fetch(KeyList, "GET", "/api/v1/keys").keys

    def revoke(self, key_id: str) -> None:
        self._transport.send("DELETE", path("/api/v1/keys/{}", key_id))

    def user_token(self, user_id: str, ttl_seconds: int | None = None) -> NewToken:
        body = given(user_id=user_id, ttl_seconds=ttl_seconds)
        return self._transport.fetch(NewToken, "POST", "/api/v1/tokens", json=body)
