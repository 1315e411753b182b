import asyncio
import shutil

import pytest
from sqlmodel import select, update

from rejoinder.platform.search import Scope, replace_chunks
from rejoinder.platform.settings import Settings
from rejoinder.platform.tables.chunks import Chunk
from rejoinder.platform.tables.documents import ATTACHMENTS_PREFIX, Document
from tests.support.backends import fresh_store
from tests.support.library import ACME, open_library

pytestmark = [pytest.mark.anyio, pytest.mark.filterwarnings("ignore:Payload indexes have no effect")]

RETURNS = "# Returns\n\nUnused items can be sent back within 30 days."
PARKING = "# Parking\n\nVisitors leave their cars behind the warehouse."


@pytest.fixture
def settings(backend, tmp_path):
    with fresh_store(backend, tmp_path) as store:
        yield Settings(**store)


@pytest.fixture(params=[None, ":memory:"], ids=["edge", "qdrant-client"])
async def library(request, settings, encoders):
    async with open_library(settings.model_copy(update={"qdrant_url": request.param}), encoders) as library:
        yield library


async def test_finds_by_meaning_and_through_a_typing_mistake(library):
    await library.put("returns.md", RETURNS)
    await library.put("parking.md", PARKING)
    best, other = await library.search.find("Where can a guest park?", ACME)
    assert (best.source_file, best.source().source_location) == ("parking.md", "Parking")
    assert 1 > best.source().relevance_score > other.source().relevance_score > 0
    assert (await library.search.shortlist("the warehuose", ACME))[0] == "the warehouse"


@pytest.mark.parametrize("query", ["How high a sill?", "Welchen Weg nimmt der Zug an die See?"])
async def test_a_real_word_is_not_mended_into_another(library, query):
    await library.put("notes.md", "Fill the tank. Die Wagen weichen dem Zug aus.")
    assert (await library.search.shortlist(query, ACME))[0] == query


@pytest.mark.parametrize("query", ["", "?", "\ud800", "\0", "word " * 5000])
async def test_any_text_can_be_searched(library, query):
    await library.put("returns.md", RETURNS)
    assert len(await library.search.find(query, ACME)) == 1


@pytest.mark.every_backend
async def test_only_the_live_version_is_found(library):
    document_id = await library.put("returns.md", RETURNS)
    assert await library.names() == ["returns.md"]
    await library.put("returns.md", RETURNS.replace("30", "60"))
    [passage] = await library.search.find("30 days", ACME)
    assert "60 days" in passage.text
    await library.delete(document_id)
    assert not await library.search.find("returns", ACME)


async def test_scopes(library):
    await library.put("plain.md", RETURNS, attributes={"year": 2024, "tags": ["a", "b"], "x.y": True})
    await library.put("hr.md", RETURNS, knowledge_base="hr", attributes={"year": "2024"})
    attached = await library.put("attached.md", RETURNS, knowledge_base=ATTACHMENTS_PREFIX + "key")
    foreign = await library.put("foreign.md", RETURNS, tenant="rival")

    async def seen(**scope):
        return {name.removesuffix(".md") for name in await library.names(scope=Scope("acme", **scope))}

    assert await seen() == {"plain", "hr"}
    assert await seen(knowledge_bases=("hr",), attachments_of="key") == {"hr", "attached"}
    assert await seen(knowledge_bases=(), document_ids=(attached, foreign)) == {"attached"}
    assert await seen(metadata={"year": 2024.0, "tags": "b", "x.y": True}) == {"plain"}
    assert await seen(metadata={"year": [1999, "2024"]}) == {"hr"}
    assert await seen(knowledge_bases=()) == await seen(metadata={"year": []}) == set()


async def test_a_change_of_attributes_alone_is_noticed(library):
    document_id = await library.put("returns.md", RETURNS)
    public = Scope("acme", metadata={"public": True})
    assert not await library.search.find("returns", public)

    def publish(session):
        document = session.get(Document, document_id)
        document.attributes = {"public": True}
        replace_chunks(session, document, None)

    await library.database.write(publish)
    assert await library.names(scope=public) == ["returns.md"]


@pytest.mark.every_backend
async def test_no_write_is_missed_while_searches_run(settings, encoders):
    async with open_library(settings, encoders) as library:

        async def put_and_find(number):
            await library.put(f"{number}.md", f"Note {number}.")
            return f"{number}.md" in await library.names()

        assert all(await asyncio.gather(*map(put_and_find, range(20))))


def lose_the_folder(index):
    shutil.rmtree(index)


def stop_before_saving(index):
    (index / "bookmark.json").unlink()


def garble_the_shard(index):
    for file in (index / "shard").rglob("*.json"):
        file.write_text("garbage")


@pytest.mark.parametrize("damage", [lose_the_folder, stop_before_saving, garble_the_shard])
async def test_a_damaged_index_is_built_again(settings, encoders, damage):
    async with open_library(settings, encoders) as library:
        await library.put("returns.md", RETURNS)
        await library.search.catch_up()
    damage(settings.data_dir / "index")
    async with open_library(settings, encoders) as library:
        assert await library.names() == ["returns.md"]


async def test_an_index_of_another_database_is_not_trusted(tmp_path, encoders):
    ours, theirs = Settings(data_dir=tmp_path / "ours"), Settings(data_dir=tmp_path / "theirs")
    for settings, name in ((ours, "ours.md"), (theirs, "theirs.md")):
        async with open_library(settings, encoders) as library:
            await library.put(name, RETURNS)
            await library.search.catch_up()
    shutil.rmtree(ours.data_dir / "index")
    shutil.move(theirs.data_dir / "index", ours.data_dir)
    async with open_library(ours, encoders) as library:
        assert await library.names() == ["ours.md"]


async def test_another_models_vectors_are_replaced(settings, encoders, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(encoders, "fingerprint", "earlier")
        async with open_library(settings, encoders) as library:
            await library.put("returns.md", RETURNS)
            await library.search.catch_up()
            await library.database.write(lambda session: session.exec(update(Chunk).values(vector=b"tiny")))
    async with open_library(settings, encoders) as library:
        [passage] = await library.search.find(RETURNS, ACME)
        [chunk] = await library.database.read(lambda session: session.exec(select(Chunk)).all())
    assert passage.dense > 0.8
    assert (chunk.encoder, len(chunk.vector)) == (encoders.fingerprint, 4 * encoders.dimensions)
