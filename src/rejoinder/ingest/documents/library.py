"""A tenant's documents, as people see them. Conversations' attachments are not among them."""

from collections.abc import AsyncIterator, Sequence

from sqlalchemy import ColumnElement
from sqlmodel import Session, and_, col, func, select

from rejoinder.platform.database import Database
from rejoinder.platform.documents import remove_document, write_documents
from rejoinder.platform.errors import ConflictError, NotFoundError
from rejoinder.platform.ids import DEFAULT_TENANT
from rejoinder.platform.tables.documents import ATTACHMENTS_PREFIX, Document, DocumentText, OriginalPart
from rejoinder.schemas.knowledge import DocumentInfo, DocumentPage, DocumentStatus


class Library:
    def __init__(self, database: Database) -> None:
        self._database = database

    async def page(
        self,
        tenant: str = DEFAULT_TENANT,
        *,
        knowledge_base: str | None = None,
        name: str | None = None,
        status: DocumentStatus | None = None,
        limit: int = 100,
        offset: int = 0,
    ) -> DocumentPage:
        """In order of name. Documents of which no upload has been read yet are listed only when asked for."""
        conditions = [
            _visible(tenant),
            col(Document.status) == status if status else col(Document.status) != "pending",
        ]
        if knowledge_base is not None:
            conditions.append(col(Document.knowledge_base) == knowledge_base)
        if name is not None:
            conditions.append(col(Document.name) == name)

        def read(session: Session) -> DocumentPage:
            ordered = select(Document).where(*conditions).order_by(Document.knowledge_base, Document.name)
            documents: Sequence[Document] = session.exec(ordered.limit(limit).offset(offset)).all()
            total = session.exec(select(func.count()).select_from(Document).where(*conditions)).one()
            return DocumentPage(documents=[_describe(document) for document in documents], total=total)

        return await self._database.read(read)

    async def describe(self, tenant: str, document_id: str) -> DocumentInfo:
        return _describe(await self._database.read(lambda session: _find(session, tenant, document_id)))

    async def text(self, tenant: str, document_id: str) -> str:
        def read(session: Session) -> str:
            document = _find(session, tenant, document_id)
            if stored := session.get(DocumentText, document.id):
                return stored.text
            raise ConflictError(
                f"{document.name} has no text. {document.error or 'It has not been read yet.'}"
            )

        return await self._database.read(read)

    async def original(self, tenant: str, document_id: str) -> tuple[DocumentInfo, AsyncIterator[bytes]]:
        document = await self._database.read(lambda session: _find(session, tenant, document_id))
        if document.original_id is None:
            raise ConflictError(f"{document.name} has not been read yet. Wait for its job.")
        return _describe(document), self._parts(document)

    async def remove(self, tenant: str, document_id: str) -> None:
        await write_documents(
            self._database, lambda session: remove_document(session, _find(session, tenant, document_id))
        )

    async def _parts(self, document: Document) -> AsyncIterator[bytes]:
        """A transaction for each part, so that a slow download holds no connection."""
        sent = number = 0
        while sent < document.size:
            part = await self._part(document.original_id, number)
            if part is None:
                raise ConflictError("The document was replaced or deleted during the download.")
            sent, number = sent + len(part.data), number + 1
            yield part.data

    async def _part(self, original_id: str | None, number: int) -> OriginalPart | None:
        return await self._database.read(lambda session: session.get(OriginalPart, (original_id, number)))


def _visible(tenant: str) -> ColumnElement[bool]:
    # Not LIKE, which ignores case on SQLite alone.
    prefix = func.substr(Document.knowledge_base, 1, len(ATTACHMENTS_PREFIX))
    return and_(col(Document.tenant) == tenant, prefix != ATTACHMENTS_PREFIX)


def _find(session: Session, tenant: str, document_id: str) -> Document:
    if document := session.exec(select(Document).where(Document.id == document_id, _visible(tenant))).first():
        return document
    raise NotFoundError("There is no document with this id.")


def _describe(document: Document) -> DocumentInfo:
    renamed = {"metadata": document.attributes, "chunks": document.chunk_count}
    return DocumentInfo.model_validate(document.model_dump() | renamed)
