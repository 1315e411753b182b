import codecs
from typing import TYPE_CHECKING, Any

from litestar import Request
from litestar.connection import ASGIConnection

from rejoinder.api.http.faults import parse_json
from rejoinder.platform.access import Caller
from rejoinder.platform.errors import InvalidInputError

if TYPE_CHECKING:
    from rejoinder.api.services import Services

Connection = ASGIConnection[Any, Any, Any, Any]
_MAX_IDEMPOTENCY_KEY = 255


def services_of(connection: Connection) -> "Services":
    services: Services = connection.app.state.services
    return services


def caller_of(connection: Connection) -> Caller:
    caller: Caller = connection.scope["state"]["caller"]
    return caller


def note(connection: Connection, **fields: Any) -> None:
    """Add to the request's log line. Never message text, never a secret."""
    connection.scope["state"].setdefault("logged", {}).update(fields)


class Call(Request[Any, Any, Any]):
    """The request that every handler gets."""

    @property
    def services(self) -> "Services":
        return services_of(self)

    @property
    def caller(self) -> Caller:
        return caller_of(self)

    @property
    def idempotency_key(self) -> str | None:
        key = self.headers.get("idempotency-key") or None
        if key and len(key) > _MAX_IDEMPOTENCY_KEY:
            raise InvalidInputError(f"An Idempotency-Key has at most {_MAX_IDEMPOTENCY_KEY} characters.")
        return key

    def note(self, **fields: Any) -> None:
        note(self, **fields)

    async def json(self) -> Any:
        """Whatever the content type says, as curl's default is a form."""
        body = (await self.body()).removeprefix(codecs.BOM_UTF8)
        return parse_json(body or b"null", self.services.settings.max_json_depth)
