"""Mends two habits of OpenAI-compatible servers, which the SDK would read as no reply or a broken one.

Some answer a request for a stream with plain JSON, and some end a stream with `[DONE]` but no finish reason.
"""

import json
from collections.abc import AsyncIterator
from typing import Any

import httpx2

from rejoinder.agents.models.failures import ModelFailedError

MAX_RESPONSE_BYTES = 20_000_000
_FINISHED = b'data: {"choices": [{"index": 0, "delta": {}, "finish_reason": "stop"}]}\n\n'


class LenientClient(httpx2.AsyncClient):
    async def send(self, request: httpx2.Request, *, stream: bool = False, **options: Any) -> httpx2.Response:
        response = await super().send(request, stream=stream, **options)
        if not stream or not response.is_success or not request.url.path.endswith("/chat/completions"):
            return response
        headers = {"Content-Type": "text/event-stream"}
        return httpx2.Response(200, headers=headers, stream=_Events(response), request=request)


class _Events(httpx2.AsyncByteStream):
    def __init__(self, response: httpx2.Response) -> None:
        self._response = response

    async def __aiter__(self) -> AsyncIterator[bytes]:
        held, size, is_json = bytearray(), 0, None
        async for chunk in self._response.aiter_bytes():
            if (size := size + len(chunk)) > MAX_RESPONSE_BYTES:
                raise ModelFailedError("the response is too large")
            held += chunk
            if is_json is None and chunk.strip():
                is_json = chunk.lstrip().startswith(b"{")
            if not is_json and b"\n" in chunk:
                *lines, held = held.split(b"\n")
                yield b"".join(map(_mended, lines))
        yield _as_event(held) if is_json else _mended(held) + b"\n"

    async def aclose(self) -> None:
        await self._response.aclose()


def _mended(line: bytearray) -> bytes:
    ends = line.startswith(b"data:") and line[5:].strip() == b"[DONE]"
    return _FINISHED * ends + line + b"\n"


def _as_event(body: bytearray) -> bytes:
    completion = json.loads(body)
    for choice in completion.get("choices") or ():
        delta = choice["delta"] = choice.pop("message", None) or {}
        choice["finish_reason"] = choice.get("finish_reason") or "stop"
        for index, call in enumerate(delta.get("tool_calls") or ()):
            call["index"] = index
    return b"data: " + json.dumps(completion).encode() + b"\n\n"
