"""Ends a file's run, in the same transaction as the change to its document. That makes it exactly once."""

from sqlalchemy import bindparam
from sqlmodel import Session, col, select

from rejoinder.ingest.documents import Version, drop_originals, record_failure
from rejoinder.platform.clock import now
from rejoinder.platform.tables.documents import Document
from rejoinder.platform.tables.jobs import UNFINISHED, Job, JobFile
from rejoinder.schemas.knowledge import Outcome

_RETRIABLE_BEFORE = select(JobFile).where(
    col(JobFile.document_id) == bindparam("document"),
    col(JobFile.version) < bindparam("version"),
    col(JobFile.original_id).is_not(None),
    col(JobFile.status).not_in(UNFINISHED),
)


def version_of(job: Job, file: JobFile) -> Version:
    return Version(
        file.version,
        file.original_id,
        file.size,
        file.sha256,
        job.attributes,
        job.origin,
        job.encoding,
        job.force,
    )


def succeed(session: Session, file: JobFile, document: Document, outcome: Outcome) -> None:
    file.outcome, file.original_id = outcome, None
    file.warnings = [] if outcome == "superseded" else document.warnings
    _finish(session, file, document, "succeeded")


def fail(session: Session, job: Job, file: JobFile, document: Document, error: str) -> None:
    file.error = error
    record_failure(document, version_of(job, file), error)
    _finish(session, file, document, "failed")


def _finish(session: Session, file: JobFile, document: Document, status: str) -> None:
    file.status, file.finished_at = status, now()
    file.claim = file.password = None
    if file.version > 1:
        # Or a file that fails every night would be stored once for each night.
        earlier = session.exec(
            _RETRIABLE_BEFORE, params={"document": document.id, "version": file.version}
        ).all()
        drop_originals(session, {each.original_id for each in earlier} - {document.original_id})
        for each in earlier:
            each.original_id = None
