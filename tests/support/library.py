"""Documents and search without a server."""

import uuid
from contextlib import asynccontextmanager

from rejoinder.ingest.chunking import Chunker
from rejoinder.ingest.readers import read_file
from rejoinder.platform.database import open_database
from rejoinder.platform.search import Scope, Search, replace_chunks
from rejoinder.platform.tables.documents import Document

ACME = Scope("acme")


class Library:
    """Writes as a worker in another process would: it never tells the search."""

    def __init__(self, settings, database, encoders, search):
        self.settings, self.database, self.encoders, self.search = settings, database, encoders, search

    async def prepare(self, name, text, tenant="acme", **fields):
        document_id = uuid.uuid5(uuid.NAMESPACE_OID, tenant + name).hex
        extracted = read_file(name, text.encode(), self.settings)
        chunks = await Chunker(self.database, self.encoders).prepare(
            extracted, name=name, document_id=document_id
        )
        return Document(id=document_id, tenant=tenant, name=name, **fields), chunks

    async def put(self, name, text, **fields):
        document, chunks = await self.prepare(name, text, **fields)
        await self.database.write(lambda session: replace_chunks(session, session.merge(document), chunks))
        return document.id

    async def delete(self, document_id):
        def remove(session):
            document = session.get(Document, document_id)
            replace_chunks(session, document, [])
            session.delete(document)

        await self.database.write(remove)

    async def names(self, query="anything", scope=ACME):
        return [
            passage.source_file for passage in await self.search.find(query, scope, limit=50, rerank=False)
        ]


@asynccontextmanager
async def open_library(settings, encoders):
    database = open_database(settings)
    try:
        search = await Search.open(settings, database, encoders)
        try:
            yield Library(settings, database, encoders, search)
        finally:
            await search.close()
    finally:
        database.close()
