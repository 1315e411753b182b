"""The citation check, for text written anywhere."""

from litestar import Router, post
from litestar.params import JSONBody

from rejoinder.api.http import Call, allow
from rejoinder.platform.access import Access
from rejoinder.platform.settings import Settings
from rejoinder.schemas.citations import Verification, VerifyRequest


@post("/verify", status_code=200)
async def verify(request: Call, data: JSONBody[VerifyRequest]) -> Verification:
    """Test each sentence of a text against the passages that it should rest on."""
    await request.services.limits.count_user("user", request.caller)
    check = request.services.responder.citations
    return Verification(sentences=await check.judge_text(data.text, data.passages))


def routes(settings: Settings) -> Router:
    return Router("/api/v1", route_handlers=[verify], opt=allow(Access.SEARCH), tags=["Citations"])
