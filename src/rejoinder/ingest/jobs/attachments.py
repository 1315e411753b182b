"""A conversation's files are ingested at once, and all together or not at all."""

from collections.abc import Sequence

from sqlmodel import Session

from rejoinder.ingest.documents import Content, Receiver, Version, documents_named, publish
from rejoinder.ingest.jobs.pipeline import Pipeline
from rejoinder.ingest.jobs.submitting import adopt_originals
from rejoinder.ingest.readers import ReadOptions
from rejoinder.platform.database import Database
from rejoinder.platform.documents import write_documents
from rejoinder.platform.errors import ConflictError, InvalidInputError, RejoinderError, UnavailableError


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
    planned = await database.read(
        lambda session: documents_named(session, upload.tenant, knowledge_base, names)
    )
    contents: list[Content] = []
    for name, (_, data) in zip(names, files, strict=True):
        try:
            contents.append(await pipeline.prepare(name, data, ReadOptions(), planned[name].id))
        except UnavailableError:
            raise
        except RejoinderError as error:
            raise InvalidInputError(f"The attachment {name} cannot be read. {error.message}") from error

    def write(session: Session) -> None:
        upload.save(session)
        documents = documents_named(session, upload.tenant, knowledge_base, names)
        for received, content in zip(upload.files, contents, strict=True):
            document = documents[received.name]
            if document not in session:
                document.id = planned[received.name].id
            elif document.id != planned[received.name].id:
                raise ConflictError(
                    f"Another message attached {received.name} at the same moment. Try again."
                )
            document.last_version += 1
            session.add(document)
            session.flush()
            adopt_originals(session, [(received.original_id, document.id)])
            version = Version(document.last_version, received.original_id, received.size, received.sha256)
            publish(session, document, version, content)

    await write_documents(database, write)
    return [planned[name].id for name in names]
