"""A job's state, worked out from its files."""

from collections.abc import Sequence
from typing import Any, get_args

from sqlalchemy import Row, Select, bindparam, case, select
from sqlmodel import Session, col, func

from rejoinder.platform.errors import NotFoundError
from rejoinder.platform.tables.jobs import UNFINISHED, Job, JobFile
from rejoinder.schemas.knowledge import FileResult, JobDetail, JobPage, JobStatus, JobSummary

_COUNTS = {status: func.count().filter(col(JobFile.status) == status) for status in get_args(JobStatus)}
_STATUS = case(
    (_COUNTS["queued"] == func.count(), "queued"),
    (_COUNTS["queued"] + _COUNTS["running"] > 0, "running"),
    (col(Job.cancelled) | (_COUNTS["cancelled"] == func.count()), "cancelled"),
    (_COUNTS["failed"] > 0, "failed"),
    else_="succeeded",
)
_PROGRESS = case((col(JobFile.status).in_(UNFINISHED), col(JobFile.progress)), else_=1.0)
_FILES = (
    select(
        col(JobFile.name),
        col(JobFile.status),
        col(JobFile.error),
        col(JobFile.document_id),
        col(JobFile.outcome),
        col(JobFile.warnings),
        _PROGRESS.label("progress"),
    )
    .where(col(JobFile.job_id) == bindparam("job"))
    .order_by(col(JobFile.position))
)
_SUMMARIES = (
    select(
        col(Job.id),
        col(Job.knowledge_base),
        col(Job.created_at),
        _STATUS.label("status"),
        func.avg(_PROGRESS).label("progress"),
        func.max(JobFile.finished_at).label("finished_at"),
        *(count.label(status) for status, count in _COUNTS.items()),
    )
    .join_from(Job, JobFile)
    .where(col(Job.tenant) == bindparam("tenant"), col(Job.id).in_(bindparam("jobs", expanding=True)))
    .group_by(col(Job.id))
    .order_by(col(Job.created_at).desc(), col(Job.id))
)


def no_such_job() -> NotFoundError:
    return NotFoundError("There is no job with this id. Finished jobs are removed after some days.")


def describe_job(session: Session, tenant: str, job_id: str, *, files: bool = True) -> JobDetail:
    found = _summaries(session, tenant, [job_id])
    if not found:
        raise no_such_job()
    rows = session.connection().execute(_FILES, {"job": job_id}).all() if files else []
    return JobDetail(**dict(found[0]), files=[FileResult(**row._asdict()) for row in rows])


def list_jobs(session: Session, tenant: str, status: JobStatus | None, limit: int, offset: int) -> JobPage:
    """Newest first."""
    chosen: Select[Any] = select(col(Job.id)).where(col(Job.tenant) == tenant)
    if status:
        chosen = chosen.join_from(Job, JobFile).group_by(col(Job.id)).having(_STATUS.in_([status]))
    page = chosen.order_by(col(Job.created_at).desc(), col(Job.id)).limit(limit).offset(offset)
    job_ids: Sequence[str] = session.connection().scalars(page).all()
    total = session.connection().execute(select(func.count()).select_from(chosen.subquery())).scalar_one()
    return JobPage(jobs=_summaries(session, tenant, job_ids), total=total)


def _summaries(session: Session, tenant: str, job_ids: Sequence[str]) -> list[JobSummary]:
    return [
        _summary(row) for row in session.connection().execute(_SUMMARIES, {"tenant": tenant, "jobs": job_ids})
    ]


def _summary(row: Row[Any]) -> JobSummary:
    fields = row._asdict()
    if row.status in UNFINISHED:
        fields["finished_at"] = None
    return JobSummary(**fields, counts={status: fields[status] for status in _COUNTS})
