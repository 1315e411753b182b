import pytest
from sqlmodel import select

from rejoinder.ingest.jobs import Ingestion
from rejoinder.platform.errors import InvalidInputError, NotFoundError
from rejoinder.platform.search import Scope
from rejoinder.platform.settings import Settings
from rejoinder.platform.stores import open_stores
from rejoinder.platform.tables.documents import ATTACHMENTS_PREFIX, Document, Original

pytestmark = pytest.mark.anyio
BASE = ATTACHMENTS_PREFIX + "1"


async def test_attachments_need_no_worker_stay_private_and_fail_together(tmp_path, encoders):
    settings = Settings(data_dir=tmp_path, worker=False)
    async with open_stores(settings, encoders) as stores:
        ingestion = Ingestion(settings, stores.database, encoders, stores.search)
        async with ingestion.running():
            ticket = ("ticket.txt", b"Your seat is 14C.")
            with pytest.raises(InvalidInputError, match=r"blank\.txt cannot be read.*no text"):
                await ingestion.attach("default", BASE, [ticket, ("blank.txt", b"\n" * 3_000_000)])
            for table in (Document, Original):
                assert await stores.database.read(lambda s, table=table: s.exec(select(table)).all()) == []

            ids = await ingestion.attach("default", BASE, [ticket])
            assert await ingestion.attach("default", BASE, [ticket, ticket]) == ids * 2

        [passage] = await stores.search.find("seat", Scope("default", document_ids=tuple(ids)))
        assert passage.text == "Your seat is 14C."
        assert await stores.search.find("seat", Scope("default")) == []
        assert (await ingestion.documents.page("default", knowledge_base=BASE)).total == 0
        with pytest.raises(NotFoundError):
            await ingestion.documents.text("default", ids[0])
