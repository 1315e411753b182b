"""The citation check, for text written anywhere."""

import asyncio

from litestar import Router, post
from litestar.params import JSONBody

from rejoinder.api.http import Call, allow
from rejoinder.platform.access import Access
from rejoinder.platform.errors import TooLargeError
from rejoinder.platform.settings import Settings
from rejoinder.schemas.citations import Verification, VerifyRequest


@post("/verify", status_code=200)
async def verify(request: Call, data: JSONBody[VerifyRequest]) -> Verification:
    """Test each sentence of a text against the passages that it should rest on."""
    await request.services.limits.count_user("user", request.caller)
    check = request.services.responder.citations
    seconds = request.services.settings.verify_timeout_seconds
    try:
        async with asyncio.timeout(seconds):
            return Verification(sentences=await check.judge_text(data.text, data.passages))
    except TimeoutError:
        raise TooLargeError(
            f"The check did not finish within {seconds:g} seconds. "
            "Send less text at once, or raise REJOINDER_VERIFY_TIMEOUT_SECONDS."
        ) from None


def routes(settings: Settings) -> Router:
    return Router("/api/v1", route_handlers=[verify], opt=allow(Access.SEARCH), tags=["Citations"])
