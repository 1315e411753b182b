"""Turns a received upload into a job."""

import json
from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import bindparam
from sqlmodel import Session, col, func, select, update

from rejoinder.ingest.documents import Receiver, documents_named, settle_unread
from rejoinder.ingest.jobs.results import succeed, version_of
from rejoinder.platform.clock import now
from rejoinder.platform.errors import ConflictError, InvalidInputError, UnavailableError
from rejoinder.platform.json_limits import check_json
from rejoinder.platform.settings import Settings
from rejoinder.platform.tables.documents import ATTACHMENTS_PREFIX, Original
from rejoinder.platform.tables.jobs import Job, JobFile
from rejoinder.schemas.knowledge import UploadOptions

_MAX_METADATA_CHARACTERS = 16_000
_ADOPT = (
    update(Original)
    .where(col(Original.id) == bindparam("original"))
    .values(document_id=bindparam("document"))
)


def check_knowledge_base(name: str) -> None:
    if name.startswith(ATTACHMENTS_PREFIX) or not name.isprintable():
        raise InvalidInputError(
            f"A knowledge base's name must be printable, and cannot start with '{ATTACHMENTS_PREFIX}'."
        )


def check_room(session: Session, settings: Settings, tenant: str) -> None:
    waiting = (
        select(func.count())
        .select_from(JobFile)
        .join(Job)
        .where(JobFile.status == "queued", Job.tenant == tenant)
    )
    if (count := session.exec(waiting).one()) >= settings.max_queued_files:
        raise UnavailableError(
            f"{count:,} files are waiting to be read. Try again when some are done, or add workers.",
            retry_after=10,
        )


def submit(session: Session, settings: Settings, upload: Receiver, options: UploadOptions) -> str:
    if not upload.files:
        raise InvalidInputError(
            "The upload has no file. Send each in a field named `file`: curl -F file=@notes.md"
        )
    check_knowledge_base(options.knowledge_base)
    check_json(options.metadata, settings.max_json_depth)
    if len(json.dumps(options.metadata, ensure_ascii=False)) > _MAX_METADATA_CHARACTERS:
        raise InvalidInputError(
            f"The metadata is longer than {_MAX_METADATA_CHARACTERS:,} characters. Shorten it."
        )
    upload.save(session)
    check_room(session, settings, upload.tenant)
    job = Job(
        tenant=upload.tenant,
        attributes=options.metadata,
        **options.model_dump(exclude={"metadata", "password"}),
    )
    documents = documents_named(session, job.tenant, job.knowledge_base, [each.name for each in upload.files])
    session.add_all([job, *documents.values()])
    files = []
    for position, received in enumerate(upload.files):
        document = documents[received.name]
        document.last_version += 1
        files.append(
            JobFile(
                job_id=job.id,
                position=position,
                name=received.name,
                size=received.size,
                sha256=received.sha256,
                document_id=document.id,
                version=document.last_version,
                original_id=received.original_id,
                due_at=job.created_at,
            )
        )
    session.flush()
    adopt_originals(session, [(each.original_id, documents[each.name].id) for each in upload.files])
    with session.no_autoflush:
        for file in files:
            if outcome := settle_unread(session, documents[file.name], version_of(job, file)):
                succeed(session, file, documents[file.name], outcome)
    enqueue([file for file in files if file.outcome is None], options.password)
    session.add_all(files)
    return job.id


def adopt_originals(session: Session, pairs: Sequence[tuple[str, str]]) -> None:
    rows = [{"original": original_id, "document": document_id} for original_id, document_id in pairs]
    if session.connection().execute(_ADOPT, rows).rowcount != len(rows):
        raise ConflictError("The upload took so long that its first files were cleared away. Send it again.")


def enqueue(files: Sequence[JobFile], password: str | None) -> None:
    """Give each file a deadline by the work that precedes it in its own job; workers take the earliest.

    The deadlines are far slower than any worker. So the rest of a large job is always due later than a new,
    small one, and yet no file can be overtaken for ever.
    """
    due_at = now()
    for file in files:
        due_at += timedelta(seconds=min(10 + file.size / 1000, 600))
        file.status, file.due_at, file.password = "queued", due_at, password
        file.error = file.finished_at = None
        file.progress = file.interruptions = 0
