"""Turns a received upload into a job."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from datetime import datetime, timedelta
from itertools import accumulate

from sqlmodel import Session, func, insert, select

from rejoinder.ingest.documents import Receiver, document_ids, reserve_versions
from rejoinder.platform.clock import now
from rejoinder.platform.errors import InvalidInputError, UnavailableError
from rejoinder.platform.json_limits import check_json
from rejoinder.platform.settings import Settings
from rejoinder.platform.tables.documents import ATTACHMENTS_PREFIX
from rejoinder.platform.tables.jobs import Job, JobFile
from rejoinder.schemas.knowledge import UploadOptions

_MAX_METADATA_CHARACTERS = 16_000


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
    check_room(session, settings, upload.tenant)
    job = Job(
        tenant=upload.tenant,
        attributes=options.metadata,
        **options.model_dump(exclude={"metadata", "password"}),
    )
    session.add(job)
    ids = document_ids(session, job.tenant, job.knowledge_base, [file.name for file in upload.files])
    versions = reserve_versions(session, upload, job.knowledge_base, ids)
    due = deadlines(file.size for file in upload.files)
    rows = [
        asdict(file)
        | {
            "job_id": job.id,
            "position": position,
            "document_id": ids[file.name],
            "version": versions[position],
        }
        | {"due_at": due[position], "password": options.password}
        for position, file in enumerate(upload.files)
    ]
    session.flush()
    session.connection().execute(insert(JobFile), rows)
    return job.id


def deadlines(sizes: Iterable[int]) -> list[datetime]:
    """A file is due after the work that precedes it in its own job, and workers take the earliest.

    The deadlines are far slower than any worker. So the rest of a large job is always due later than a new,
    small one, and yet no file can be overtaken for ever.
    """
    start = now()
    return [
        start + timedelta(seconds=due) for due in accumulate(min(10 + size / 1000, 600) for size in sizes)
    ]
