"""A worker's hold on a file: a claim that fences its result, and a lease that ends if the worker dies."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, bindparam
from sqlmodel import Session, col, func, select, update

from rejoinder.ingest.documents import Content, load_original, publish, settle_unread
from rejoinder.ingest.jobs.results import fail, succeed, version_of
from rejoinder.platform.tables.documents import Document
from rejoinder.platform.tables.jobs import Job, JobFile

SMALL_BYTES = 200_000
_UNREAD_AT_ONCE = 10
_ANY = 2**31 - 1
_WORK = (
    select(Job, JobFile, Document)
    .join_from(JobFile, Job)
    .join(Document, col(Document.id) == JobFile.document_id)
)
_NEXT = (
    _WORK.where(
        JobFile.status == "queued",
        col(JobFile.size) <= bindparam("size"),
        col(JobFile.interruptions) <= bindparam("interruptions"),
    )
    .order_by(col(JobFile.due_at))
    .limit(1)
)
_RUNNING = _WORK.where(JobFile.status == "running")
_CLAIMED = _RUNNING.where(col(JobFile.claim) == bindparam("claim"))


@dataclass(frozen=True, slots=True)
class Claimed:
    job: Job
    file: JobFile
    document_id: str
    data: bytes | None
    """A small file's bytes come with the claim. Loading a large one would hold up other writers."""


def claim_next(
    session: Session, claim: str, until: datetime, *, large: bool, suspect: bool
) -> Claimed | bool:
    """`large` and `suspect` say whether the worker has room for such a file.

    Files that need no reading are finished on the way. After many of them the result is `True`: ask again.
    """
    room = {"size": 2**62 if large else SMALL_BYTES, "interruptions": _ANY if suspect else 0}
    for _ in range(_UNREAD_AT_ONCE):
        if not (row := session.exec(_NEXT, params=room).first()):
            return False
        job, file, document = row
        if outcome := settle_unread(session, document, version_of(job, file)):
            succeed(session, file, document, outcome)
        else:
            file.status, file.claim, file.lease_until = "running", claim, until
            data = load_original(session, file.original_id) if file.size <= SMALL_BYTES else None
            return Claimed(job, file, document.id, data)
    return True


def conclude(session: Session, claim: str, result: Content | str) -> None:
    """Publish the content, or fail with the message. Nothing happens if the claim was lost meanwhile."""
    for job, file, document in session.exec(_CLAIMED, params={"claim": claim}).all():
        if isinstance(result, str):
            fail(session, job, file, document, result)
        else:
            succeed(session, file, document, publish(session, document, version_of(job, file), result))


def renew(session: Session, progress: Mapping[str, float], until: datetime) -> set[str]:
    """Extend the leases of these claims, and return those that are lost."""
    running = update(JobFile).where(col(JobFile.status) == "running").values(lease_until=until)
    return {
        claim
        for claim, share in progress.items()
        if not session.exec(running.where(col(JobFile.claim) == claim).values(progress=share)).rowcount
    }


def hand_back(session: Session, worker: str) -> None:
    """At a clean stop, which does not count against the files."""
    held = update(JobFile).where(col(JobFile.status) == "running", col(JobFile.claim).startswith(worker))
    session.exec(held.values(status="queued", claim=None, progress=0))


def interrupt(session: Session, which: ColumnElement[bool], attempts: int, cause: str) -> None:
    for job, file, document in session.exec(_RUNNING.where(which)).all():
        file.interruptions += 1
        if file.interruptions >= attempts:
            fail(session, job, file, document, f"Given up after {file.interruptions} attempts. {cause}")
        else:
            file.status, file.claim, file.progress = "queued", None, 0


def expired(moment: datetime, alive: Collection[str]) -> ColumnElement[bool]:
    return (col(JobFile.lease_until) < moment) & col(JobFile.claim).not_in(alive)


def count_files(session: Session, status: str, *conditions: ColumnElement[bool], most: int) -> int:
    some = select(JobFile.position).where(JobFile.status == status, *conditions).limit(most).subquery()
    return session.exec(select(func.count()).select_from(some)).one()
