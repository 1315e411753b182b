from litestar import Router, delete, get, patch
from litestar.params import JSONBody

from rejoinder.api.http import Call, PathName, allow
from rejoinder.api.http.request import Connection, caller_of, services_of
from rejoinder.platform.access import Access
from rejoinder.schemas.users import Memory, MemoryUpdate, UserExport


async def _count(request: Connection) -> None:
    if request.scope.get("method") == "OPTIONS":
        return
    await services_of(request).limits.count_user("user", caller_of(request))


def _named(request: Call, user: str) -> str:
    """`-` stands for the `user_id` of the query, which may hold a slash, or for a token's user."""
    if user != "-":
        return user
    return request.query_params.get("user_id") or request.caller.user_id or user


@get("/memory")
async def read_user_memory(request: Call, user: PathName) -> Memory:
    """A user's long-term properties."""
    user = _named(request, user)
    return Memory(
        user_id=user, properties=await request.services.conversations.users.memory(request.caller, user)
    )


@patch("/memory")
async def update_user_memory(request: Call, user: PathName, data: JSONBody[MemoryUpdate]) -> Memory:
    """Set long-term properties; `null` removes one."""
    user = _named(request, user)
    kept = {name: value for name, value in data.properties.items() if value is not None}
    users = request.services.conversations.users
    return Memory(
        user_id=user,
        properties=await users.remember(request.caller, user, kept, data.properties.keys() - kept),
    )


@delete("/memory")
async def erase_user_memory(request: Call, user: PathName) -> None:
    """Erase a user's long-term properties."""
    user = _named(request, user)
    await request.services.conversations.users.forget_all(request.caller, user)


@get("/export")
async def export_user(request: Call, user: PathName) -> UserExport:
    """All that is stored about a user. A user token gets no traces."""
    user = _named(request, user)
    return await request.services.conversations.users.export(request.caller, user)


@delete("/")
async def erase_user(request: Call, user: PathName) -> None:
    """Erase a user's conversations, attachments, context, properties and tokens."""
    user = _named(request, user)
    await request.services.conversations.users.erase(request.caller, user)


router = Router(
    "/api/v1/users/{user:str}",
    route_handlers=[read_user_memory, update_user_memory, erase_user_memory, export_user, erase_user],
    before_request=_count,
    opt=allow(Access.CHAT),
    tags=["Users"],
)
