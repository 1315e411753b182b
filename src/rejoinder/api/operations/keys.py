from litestar import Router, delete, get, post
from litestar.params import JSONBody

from rejoinder.api.http import Call, PathName, allow
from rejoinder.api.http.access import is_embedded
from rejoinder.platform.access import Access, Caller
from rejoinder.platform.errors import UnauthorizedError
from rejoinder.platform.ids import new_id
from rejoinder.schemas.access import KeyInfo, KeyList, KeyRequest, NewKey, NewToken, TokenRequest


@post("/keys")
async def create_key(request: Call, data: JSONBody[KeyRequest]) -> NewKey:
    """Make a key. From the first one on, every request needs a key."""
    caller = request.caller
    key, secret = await request.services.keys.create(
        caller, data.tenant or caller.tenant, data.role, data.name
    )
    return NewKey(**key.model_dump(), key=secret)


@get("/keys")
async def list_keys(request: Call) -> KeyList:
    """The tenant's keys; for an admin of the default tenant, every tenant's."""
    return KeyList(
        keys=[KeyInfo(**key.model_dump()) for key in await request.services.keys.visible_to(request.caller)]
    )


@delete("/keys/{key_id:str}")
async def revoke_key(request: Call, key_id: PathName) -> None:
    """Revoke a key, and the user tokens that it made."""
    await request.services.keys.revoke(request.caller, key_id)


@post("/tokens", opt=allow(Access.BACKEND))
async def create_token(request: Call, data: JSONBody[TokenRequest]) -> NewToken:
    """Make a short-lived token that reaches one user's conversations, context and memory."""
    return await _token(request, request.caller, data.user_id, data.ttl_seconds)


@post("/tokens/guest", opt=allow(Access.OPEN))
async def create_guest_token(request: Call) -> NewToken:
    """Make a token for a new guest user, if the operator has turned guest tokens on."""
    if not request.services.settings.guest_tokens:
        raise UnauthorizedError("Guests are not let in. Give a user token, or set REJOINDER_GUEST_TOKENS=on.")
    is_embedded(request)
    await request.services.limits.count("guests", request.client.host if request.client else "")
    return await _token(request, Caller(key_id="guest"), f"guest-{new_id()}", None)


async def _token(request: Call, issuer: Caller, user_id: str, seconds: int | None) -> NewToken:
    services = request.services
    token, expires_at = await services.keys.issue_token(
        issuer, user_id, seconds or services.settings.token_seconds
    )
    return NewToken(token=token, user_id=user_id, expires_at=expires_at)


router = Router(
    "/api/v1",
    route_handlers=[create_key, list_keys, revoke_key, create_token, create_guest_token],
    opt=allow(Access.ADMIN),
)
