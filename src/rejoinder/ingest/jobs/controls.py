"""Cancels, retries and clears away jobs."""

from datetime import timedelta

from sqlmodel import Session, col, delete, exists, select

from rejoinder.ingest.jobs.reports import no_such_job
from rejoinder.ingest.jobs.submitting import check_room, deadlines
from rejoinder.platform.clock import now
from rejoinder.platform.documents import cancel_files
from rejoinder.platform.errors import ConflictError
from rejoinder.platform.settings import Settings
from rejoinder.platform.tables.documents import Document, Original
from rejoinder.platform.tables.jobs import UNFINISHED, Job, JobFile
from rejoinder.schemas.knowledge import ReadingOptions

_LONGEST_UPLOAD = timedelta(hours=6)
_SWEEP_JOBS = 20


def cancel(session: Session, tenant: str, job_id: str) -> None:
    job = _find(session, tenant, job_id)
    if not cancel_files(session, col(JobFile.job_id) == job.id) and not job.cancelled:
        raise ConflictError("The job has already finished. To undo it, delete its documents.")
    job.cancelled = True


def retry(session: Session, settings: Settings, tenant: str, job_id: str, options: ReadingOptions) -> int:
    """Queue the failed and cancelled files again, and count them."""
    job = _find(session, tenant, job_id)
    kept = select(JobFile).where(JobFile.job_id == job.id, col(JobFile.original_id).is_not(None))
    files = session.exec(kept.order_by(col(JobFile.position))).all()
    if any(file.status in UNFINISHED for file in files):
        raise ConflictError("The job has not finished. Wait for it, or cancel it.")
    if not files:
        raise ConflictError(
            "Nothing is left to retry: each file succeeded, or was since deleted or uploaded again."
        )
    check_room(session, settings, tenant)
    job.cancelled, job.encoding = False, options.encoding or job.encoding
    for file, due_at in zip(files, deadlines(file.size for file in files), strict=True):
        file.status, file.due_at, file.password = "queued", due_at, options.password
        file.error = file.finished_at = None
        file.progress = file.interruptions = 0
    return len(files)


def sweep(session: Session, settings: Settings) -> bool:
    """Remove abandoned uploads and a few old jobs. Returns whether more may be left."""
    abandoned = col(Original.document_id).is_(None), col(Original.created_at) < now() - _LONGEST_UPLOAD
    session.exec(delete(Original).where(*abandoned))
    limit = now() - timedelta(days=settings.job_retention_days)
    recent = col(JobFile.finished_at).is_(None) | (col(JobFile.finished_at) >= limit)
    old = select(Job.id).where(Job.created_at < limit, ~exists().where(col(JobFile.job_id) == Job.id, recent))
    job_ids = session.exec(old.limit(_SWEEP_JOBS)).all()
    if not job_ids:
        return False
    theirs = col(JobFile.job_id).in_(job_ids)
    shown = exists().where(col(Document.id) == Original.document_id, col(Document.original_id) == Original.id)
    session.exec(
        delete(Original).where(col(Original.id).in_(select(JobFile.original_id).where(theirs)), ~shown)
    )
    session.exec(
        delete(Document).where(
            col(Document.id).in_(select(JobFile.document_id).where(theirs)),
            col(Document.status) == "pending",
            ~exists().where(col(JobFile.document_id) == Document.id, ~theirs),
        )
    )
    session.exec(delete(Job).where(col(Job.id).in_(job_ids)))
    return len(job_ids) == _SWEEP_JOBS


def _find(session: Session, tenant: str, job_id: str) -> Job:
    job = session.get(Job, job_id)
    if job is None or job.tenant != tenant:
        raise no_such_job()
    return job
