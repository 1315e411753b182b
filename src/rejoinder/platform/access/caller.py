from dataclasses import dataclass, replace
from enum import Enum

from rejoinder.platform.errors import ForbiddenError
from rejoinder.platform.ids import DEFAULT_TENANT

LOCAL_USER = "local"


class Access(Enum):
    """A route's rule: the roles that may use it. `user` is the role of a user token."""

    OPEN = frozenset[str]()
    CHAT = frozenset({"admin", "chat", "user"})
    BACKEND = frozenset({"admin", "chat"})
    SEARCH = frozenset({"admin", "ingest", "chat"})
    INGEST = frozenset({"admin", "ingest"})
    ADMIN = frozenset({"admin"})


@dataclass(frozen=True, slots=True)
class Caller:
    tenant: str = DEFAULT_TENANT
    role: str = "admin"
    key_id: str | None = None
    """`None` on a server without keys."""
    user_id: str | None = None
    """Set by a user token or named by the request. It confines the caller to that user's data."""

    @property
    def user(self) -> str:
        return self.user_id or LOCAL_USER

    @property
    def is_operator(self) -> bool:
        """An admin of the default tenant, who alone manages other tenants' keys."""
        return self.role == "admin" and self.tenant == DEFAULT_TENANT

    @property
    def sees_traces(self) -> bool:
        """A trace holds prompts, and passages that the reply did not quote."""
        return self.role != "user"

    def acting_as(self, user_id: str | None) -> "Caller":
        """The caller once a request has named its user. A user token decides, whatever the request names."""
        return self if user_id is None or self.role == "user" else replace(self, user_id=user_id)

    def require(self, access: Access) -> None:
        if access is not Access.OPEN and self.role not in access.value:
            roles = " or ".join(sorted(access.value - {"user"}))
            raise ForbiddenError(f"The role '{self.role}' cannot do this. Use a key with the role {roles}.")

    def require_user(self, owner: str | None, what: str) -> None:
        if self.user_id is not None and self.user_id != owner:
            raise ForbiddenError(f"This {what} belongs to another user.")
