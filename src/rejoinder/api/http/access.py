"""The one gate. A route without a rule is closed."""

import ipaddress
from typing import Any
from urllib.parse import urlsplit

from litestar.enums import ScopeType
from litestar.handlers import BaseRouteHandler

from rejoinder.api.http.request import Connection, note, services_of
from rejoinder.platform.access import Access, Caller
from rejoinder.platform.errors import ForbiddenError, InvalidInputError
from rejoinder.schemas.fields import MAX_ID_CHARACTERS


def allow(access: Access, **options: Any) -> dict[str, Any]:
    """The `opt` of a route or a router."""
    return {"access": access, **options}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


async def gate(connection: Connection, handler: BaseRouteHandler) -> None:
    scope = connection.scope
    if "\0" in scope["path"] or b"%00" in scope["query_string"]:
        raise InvalidInputError("The address holds a NUL character (%00). Remove it.")
    # The router reads it as a separator, so the request would reach another route or another's data.
    if b"%2f" in scope.get("raw_path", b"").partition(b"?")[0].lower():
        raise InvalidInputError(
            "An id in a path cannot hold a slash (%2F). For such a user, use /api/v1/users/-?user_id=ID."
        )
    # A socket identifies itself once it is open, because a browser cannot give it a header.
    if scope["type"] == ScopeType.WEBSOCKET or scope.get("method") == "OPTIONS":
        return
    access: Access = handler.opt["access"]
    if access is not Access.OPEN:
        caller = await identify(connection, bearer(connection))
        caller.require(access)
        scope["state"]["caller"] = caller


def bearer(connection: Connection) -> str | None:
    scheme, _, secret = connection.headers.get("authorization", "").partition(" ")
    return secret.strip() if scheme.lower() == "bearer" else None


async def identify(connection: Connection, secret: str | None) -> Caller:
    services = services_of(connection)
    if await services.keys.required():
        caller = await services.keys.identify(secret)
        note(connection, tenant=caller.tenant, key_id=caller.key_id)
        # One browser must not use up the allowance of the key that made its token.
        await services.limits.count("key", caller.key_id or "", caller.user_id or "")
    else:
        caller = _local_caller(connection)
    user_id = connection.query_params.get("user_id") or connection.query_params.get("userId")
    if user_id and len(user_id) > MAX_ID_CHARACTERS:
        raise InvalidInputError(f"A user id has at most {MAX_ID_CHARACTERS} characters.")
    return caller.acting_as(user_id or None)


def is_embedded(connection: Connection) -> bool:
    """Whether a page of another origin sent this. One that the operator has not listed is refused."""
    origin = connection.headers.get("origin")
    if origin is None or origin.partition("://")[2].lower() == connection.headers.get("host", "").lower():
        return False
    allowed = services_of(connection).settings.allowed_origins
    if origin not in allowed and "*" not in allowed:
        raise ForbiddenError(
            "Pages of this origin may not call the server. List it in REJOINDER_ALLOWED_ORIGINS."
        )
    return True


def _local_caller(connection: Connection) -> Caller:
    """Without keys, anything that reaches loopback is trusted, except a web page."""
    try:
        host = urlsplit("//" + connection.headers.get("host", "")).hostname or ""
    except ValueError:
        host = ""
    if not is_loopback(host):
        raise ForbiddenError(
            "A server without keys answers only to a loopback Host, such as localhost. "
            "To serve another name, make a key with `rejoinder keys create`."
        )
    return Caller(role="chat" if is_embedded(connection) else "admin")
