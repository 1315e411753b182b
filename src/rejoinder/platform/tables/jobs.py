from datetime import datetime
from typing import Any

from sqlalchemy import JSON, BigInteger, Index
from sqlmodel import Field, SQLModel

from rejoinder.platform.clock import now
from rejoinder.platform.ids import new_id

UNFINISHED = ("queued", "running")


class Job(SQLModel, table=True):
    """One upload. Its status follows from its files', so the two cannot disagree."""

    __tablename__ = "jobs"
    __table_args__ = (Index("ix_jobs_tenant", "tenant", "created_at"),)

    id: str = Field(default_factory=new_id, primary_key=True)
    tenant: str
    knowledge_base: str
    attributes: dict[str, Any] | None = Field(default=None, sa_type=JSON)
    """`None` leaves each document the metadata that it has."""
    origin: str | None = None
    encoding: str | None = None
    force: bool = False
    cancelled: bool = False
    created_at: datetime = Field(default_factory=now, index=True)


class JobFile(SQLModel, table=True):
    """The unit of work: one version of one document."""

    __tablename__ = "job_files"
    __table_args__ = (Index("ix_job_files_queue", "status", "due_at"),)

    job_id: str = Field(primary_key=True, foreign_key="jobs.id", ondelete="CASCADE")
    position: int = Field(primary_key=True)
    name: str
    size: int = Field(sa_type=BigInteger)
    sha256: str
    document_id: str | None = Field(foreign_key="documents.id", ondelete="SET NULL", index=True)
    version: int
    original_id: str | None
    """Kept while the file can still be read or retried."""
    password: str | None = Field(default=None, repr=False)
    """Erased as soon as the file has finished."""
    due_at: datetime
    """Its place in the queue."""
    status: str = "queued"
    claim: str | None = None
    """Names the one run whose result counts."""
    lease_until: datetime | None = None
    interruptions: int = 0
    progress: float = 0
    outcome: str | None = None
    error: str | None = None
    warnings: list[str] = Field(default_factory=list, sa_type=JSON)
    finished_at: datetime | None = None
