"""Uploads, jobs, documents and search."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, StringConstraints

from rejoinder.schemas.fields import MessageText, MetadataFilter, Name, Names, RequestBody, WholeNumber
from rejoinder.schemas.sources import Source

MAX_PAGE = 1000

JobStatus = Literal["queued", "running", "succeeded", "failed", "cancelled"]
DocumentStatus = Literal["pending", "ready", "failed"]
Outcome = Literal["added", "replaced", "unchanged", "superseded"]
Option = Annotated[str, StringConstraints(max_length=4096, pattern=r"^[^\x00]*$")]


class ReadingOptions(RequestBody):
    password: Option | None = Field(default=None, repr=False)
    encoding: Option | None = None


class UploadOptions(ReadingOptions):
    """The fields of an upload besides its files."""

    knowledge_base: Name = "default"
    metadata: dict[str, Any] | None = None
    origin: Option | None = None
    force: bool = False


class JobAccepted(BaseModel):
    job_id: str


class FileResult(BaseModel):
    name: str
    status: JobStatus
    error: str | None
    document_id: str | None
    outcome: Outcome | None
    progress: float
    warnings: list[str]


class JobSummary(BaseModel):
    id: str
    status: JobStatus
    knowledge_base: str
    progress: float
    counts: dict[JobStatus, int]
    created_at: datetime
    finished_at: datetime | None

    @property
    def finished(self) -> bool:
        return self.status not in ("queued", "running")


class JobDetail(JobSummary):
    files: list[FileResult]


class JobPage(BaseModel):
    jobs: list[JobSummary]
    total: int


class DocumentInfo(BaseModel):
    id: str
    name: str
    knowledge_base: str
    status: DocumentStatus
    error: str | None
    title: str
    metadata: dict[str, Any]
    size: int
    sha256: str | None
    chunks: int
    warnings: list[str]
    origin: str | None
    created_at: datetime
    updated_at: datetime


class DocumentPage(BaseModel):
    documents: list[DocumentInfo]
    total: int


class SearchRequest(RequestBody):
    query: MessageText
    limit: WholeNumber = Field(default=10, ge=1, le=100)
    rerank: bool = True
    knowledge_bases: Names | None = None
    metadata: MetadataFilter | None = None


class SearchResults(BaseModel):
    results: list[Source]
