"""A conversation's files are ingested at once, and all together or not at all."""

from collections.abc import Sequence

from sqlmodel import Session

from rejoinder.ingest.documents import Content, Receiver, Version, document_ids, publish, reserve_versions
from rejoinder.ingest.jobs.pipeline import Pipeline
from rejoinder.ingest.readers import ReadOptions
from rejoinder.platform.database import Database
from rejoinder.platform.documents import write_documents
from rejoinder.platform.errors import ConflictError, InvalidInputError, RejoinderError, UnavailableError
from rejoinder.platform.tables.documents import Document


async def attach(
    database: Database,
    pipeline: Pipeline,
    upload: Receiver,
    knowledge_base: str,
    files: Sequence[tuple[str, bytes]],
) -> list[str]:
    for name, data in files:
        await upload.add(name, data)
    names = [received.name for received in upload.files]
    ids = await database.read(lambda session: document_ids(session, upload.tenant, knowledge_base, names))
    contents: list[Content] = []
    for name, (_, data) in zip(names, files, strict=True):
        try:
            contents.append(await pipeline.prepare(name, data, ReadOptions(), ids[name]))
        except UnavailableError:
            raise
        except RejoinderError as error:
            raise InvalidInputError(f"The attachment {name} cannot be read. {error.message}") from error

    def write(session: Session) -> None:
        stored = document_ids(session, upload.tenant, knowledge_base, names)
        if any(stored[name] != ids[name] and session.get(Document, stored[name]) for name in names):
            raise ConflictError("Another message attached a file of this name at the same moment. Try again.")
        numbers = reserve_versions(session, upload, knowledge_base, ids)
        for file, number, content in zip(upload.files, numbers, contents, strict=True):
            version = Version(number, file.original_id, file.size, file.sha256)
            publish(session, session.get_one(Document, ids[file.name]), version, content)

    if files:
        await write_documents(database, write)
    return [ids[name] for name in names]
