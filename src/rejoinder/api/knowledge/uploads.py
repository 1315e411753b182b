import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Any

from litestar import Response, post
from litestar.openapi.spec import Operation

from rejoinder.api.http import Call
from rejoinder.api.knowledge.form import read_form
from rejoinder.ingest.documents import check_upload_size
from rejoinder.platform.errors import RejoinderError
from rejoinder.platform.settings import Settings
from rejoinder.schemas.knowledge import JobAccepted, UploadOptions

_LINGER_SECONDS = 5
_SILENCE_SECONDS = 0.5


class _WithForm(Operation):
    def to_schema(self) -> dict[str, Any]:
        fields = {
            "file": {"type": "array", "minItems": 1, "items": {"type": "string", "format": "binary"}},
            **{name: {"type": "string"} for name in UploadOptions.model_fields},
            "force": {"type": "boolean"},
        }
        form = {"schema": {"type": "object", "required": ["file"], "properties": fields}}
        return super().to_schema() | {
            "requestBody": {"required": True, "content": {"multipart/form-data": form}}
        }


@post("/documents", status_code=202, request_max_body_size=None, operation_class=_WithForm)
async def upload_documents(request: Call) -> Response[JobAccepted]:
    """Store one or many files, and start a job that reads them. The same name again replaces the document."""
    settings, jobs = request.services.settings, request.services.ingestion.jobs
    body, invited = request.stream(), "expect" not in request.headers
    try:
        check_upload_size(settings, request.content_length or 0)
        async with jobs.receive(request.caller.tenant) as upload:
            invited = True
            options = await read_form(
                request.headers.get("content-type", ""), _limited(body, settings), upload
            )
            job_id = await jobs.submit(upload, options)
    except RejoinderError:
        if invited:
            await _linger(body)
        raise
    request.note(job_id=job_id, files=len(upload.files))
    return Response(JobAccepted(job_id=job_id), headers={"Location": f"/api/v1/jobs/{job_id}"})


async def _limited(body: AsyncIterator[bytes], settings: Settings) -> AsyncIterator[bytes]:
    size = 0
    async for chunk in body:
        check_upload_size(settings, size := size + len(chunk))
        yield chunk


async def _linger(body: AsyncIterator[bytes]) -> None:
    """Many clients read no reply until they have sent everything, and would see only a broken connection."""
    with suppress(TimeoutError, StopAsyncIteration):
        async with asyncio.timeout(_LINGER_SECONDS):
            while True:
                await asyncio.wait_for(anext(body), _SILENCE_SECONDS)
