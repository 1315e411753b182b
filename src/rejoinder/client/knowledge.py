import json
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from rejoinder.client.transport import ClientError, Resource, given, path
from rejoinder.schemas.citations import Verdict, Verification
from rejoinder.schemas.knowledge import (
    DocumentInfo,
    DocumentPage,
    DocumentStatus,
    JobAccepted,
    JobDetail,
    JobPage,
    JobStatus,
    SearchResults,
)
from rejoinder.schemas.sources import Source

_DOCUMENT = "/api/v1/documents/{}"
_JOB = "/api/v1/jobs/{}"
_POLL_SECONDS = 0.2


class Knowledge(Resource):
    def upload(
        self,
        files: Iterable[Path | tuple[str, bytes]],
        *,
        knowledge_base: str | None = None,
        metadata: dict[str, Any] | None = None,
        password: str | None = None,
        encoding: str | None = None,
        origin: str | None = None,
        force: bool = False,
    ) -> str:
        """Each file is a path, or a name with its bytes. Returns the job's id."""
        parts = [
            ("file", (file.name, file.read_bytes()) if isinstance(file, Path) else file) for file in files
        ]
        fields = given(
            knowledge_base=knowledge_base, password=password, encoding=encoding, origin=origin, force=force
        )
        if metadata is not None:
            fields["metadata"] = json.dumps(metadata)
        return self._transport.fetch(
            JobAccepted, "POST", "/api/v1/documents", files=parts, data=fields
        ).job_id

    def job(self, job_id: str, *, files: bool = True) -> JobDetail:
        return self._transport.fetch(JobDetail, "GET", path(_JOB, job_id), params={"files": files})

    def wait(self, job_id: str, timeout: float = 3600) -> JobDetail:
        """The job once it has finished, whether or not it succeeded."""
        deadline = time.monotonic() + timeout
        while not (job := self.job(job_id, files=False)).finished:
            if time.monotonic() > deadline:
                raise ClientError(f"The job is still {job.status} after {timeout:g} seconds.")
            time.sleep(_POLL_SECONDS)
        return self.job(job_id)

    def jobs(self, *, status: JobStatus | None = None, limit: int = 100, offset: int = 0) -> JobPage:
        query = given(status=status, limit=limit, offset=offset)
        return self._transport.fetch(JobPage, "GET", "/api/v1/jobs", params=query)

    def cancel(self, job_id: str) -> JobDetail:
        return self._transport.fetch(JobDetail, "POST", path(_JOB + "/cancel", job_id))

    def retry(self, job_id: str, *, password: str | None = None, encoding: str | None = None) -> JobDetail:
        body = given(password=password, encoding=encoding)
        return self._transport.fetch(JobDetail, "POST", path(_JOB + "/retry", job_id), json=body)

    def documents(
        self,
        *,
        knowledge_base: str | None = None,
        name: str | None = None,
        status: DocumentStatus | None = None,
        limit: int = 100,
        offset: int = 0,
    ) -> DocumentPage:
        query = given(knowledge_base=knowledge_base, name=name, status=status, limit=limit, offset=offset)
        return self._transport.fetch(DocumentPage, "GET", "/api/v1/documents", params=query)

    def document(self, document_id: str) -> DocumentInfo:
        return self._transport.fetch(DocumentInfo, "GET", path(_DOCUMENT, document_id))

    def text(self, document_id: str) -> str:
        return self._transport.send("GET", path(_DOCUMENT + "/text", document_id)).text

    def original(self, document_id: str) -> bytes:
        return self._transport.send("GET", path(_DOCUMENT + "/original", document_id)).content

    def delete(self, document_id: str) -> None:
        self._transport.send("DELETE", path(_DOCUMENT, document_id))

    def search(
        self,
        query: str,
        *,
        limit: int = 10,
        rerank: bool = True,
        knowledge_bases: list[str] | None = None,
        metadata: dict[str, Any] | None = None,
    ) -> list[Source]:
        body = given(
            query=query, limit=limit, rerank=rerank, knowledge_bases=knowledge_bases, metadata=metadata
        )
        return self._transport.fetch(SearchResults, "POST", "/api/v1/search", json=body).results

    def verify(self, text: str, passages: list[str]) -> list[Verdict]:
        """The citation check's verdict on each sentence of the text."""
        body = {"text": text, "passages": passages}
        return self._transport.fetch(Verification, "POST", "/api/v1/verify", json=body).sentences
