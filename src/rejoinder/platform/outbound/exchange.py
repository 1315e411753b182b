"""One try of one HTTP request."""

import json
from typing import Any

import httpx

from rejoinder.platform.outbound.calls import HttpReply, OutboundError
from rejoinder.platform.outbound.policy import require_allowed
from rejoinder.platform.settings import Settings

MAX_REDIRECTS = 3
_SAFE_ELSEWHERE = {
    "host",
    "user-agent",
    "accept-encoding",
    "content-type",
    "content-length",
    "idempotency-key",
}


async def exchange(client: httpx.AsyncClient, request: httpx.Request, settings: Settings) -> HttpReply:
    host = request.url.host
    for _ in range(MAX_REDIRECTS + 1):
        try:
            response = await client.send(request, stream=True)
            try:
                if response.next_request is None:
                    return await _read(response, settings.outbound_max_response_bytes)
            finally:
                await response.aclose()
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise OutboundError(
                f"The call to {host} failed ({type(error).__name__}).",
                transient=isinstance(error, httpx.TransportError),
            ) from None
        request, origin = response.next_request, (request.url.scheme, request.url.netloc)
        require_allowed(request.url, settings)
        if (request.url.scheme, request.url.netloc) != origin:
            # Any header of the caller's may hold a secret, and httpx drops only Authorization.
            for name in set(request.headers) - _SAFE_ELSEWHERE:
                del request.headers[name]
    raise OutboundError(f"{host} redirected more than {MAX_REDIRECTS} times.")


async def _read(response: httpx.Response, limit: int) -> HttpReply:
    url, status = response.request.url, response.status_code
    if not response.is_success:
        transient = status in (408, 425, 429) or status >= 500
        error = OutboundError(
            f"{url.host} answered with status {status}.", transient=transient, http_status=status
        )
        asked = response.headers.get("Retry-After", "")
        error.pause = float(asked) if asked.isdecimal() else 0
        raise error
    # One round of gzip grows a chunk a thousandfold at most. Other codings have no such bound.
    if response.headers.get("Content-Encoding", "").lower() not in ("", "identity", "gzip", "deflate"):
        raise OutboundError(f"{url.host} compressed its response in a way that was not asked for.")
    content = bytearray()
    async for chunk in response.aiter_bytes():
        content += chunk
        if len(content) > limit:
            raise OutboundError(
                f"The response of {url.host} is larger than {limit:,} bytes "
                "(REJOINDER_OUTBOUND_MAX_RESPONSE_BYTES)."
            )
    text = content.decode(response.encoding or "utf-8", "replace").removeprefix("\ufeff")
    return HttpReply(status, json_or_text(text), str(url.copy_with(query=None)))


def json_or_text(text: str) -> Any:
    """Only JSON that can be stored again counts: no NaN, half a surrogate pair or endless nesting."""
    try:
        value = json.loads(text)
        json.dumps(value, allow_nan=False, ensure_ascii=False).encode()
    except (ValueError, RecursionError):
        return text
    return value
