import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rejoinder.ingest.blocks import Block, Extracted
from rejoinder.ingest.chunking.packing import drafts_of
from rejoinder.platform.search import searched_text
from rejoinder.platform.settings import Settings
from tests.support.library import open_library

pytestmark = pytest.mark.anyio

SENTENCES = [f"Valve number {number} opens when the pressure rises above the limit." for number in range(60)]


@pytest.fixture
async def library(tmp_path, encoders):
    async with open_library(Settings(data_dir=tmp_path), encoders) as library:
        yield library


async def test_chunks_follow_headings_and_sentences(library):
    text = f"# Pump\n\n## Valves\n\n{' '.join(SENTENCES)}\n\n## Empty\n\n## Care\n\nOil it."
    _, (*valves, empty, care) = await library.prepare("pump.md", text)
    assert len(valves) > 3
    assert " ".join(chunk.text for chunk in valves) == " ".join(SENTENCES)
    assert all(chunk.text.startswith("Valve") and chunk.location == "Pump > Valves" for chunk in valves)
    assert (empty.text, care.text, care.context) == ("Empty", "Oil it.", "Pump > Care")


async def test_rows_stay_whole_under_their_header(library):
    rows = [f"P{number} | {'long ' * 400 * (number == 7)}note" for number in range(80)]
    _, chunks = await library.prepare("parts.csv", "\n".join(["part | remark", *rows]).replace(" | ", ","))
    assert all(chunk.text.startswith("part | remark\n") for chunk in chunks)
    assert [row for chunk in chunks for row in chunk.text.split("\n")[1:]] == rows


async def test_only_changed_chunks_are_embedded_again(library, monkeypatch):
    text = "# A\n\nSame.\n\n# B\n\nBefore.\n\n# A\n\nSame."
    await library.put("notes.md", text)
    embedded, embed = [], library.encoders.embed
    monkeypatch.setattr(
        library.encoders, "embed", lambda texts, **how: embedded.extend(texts) or embed(texts, **how)
    )
    _, chunks = await library.prepare("notes.md", text.replace("Before", "After"))
    assert [text.splitlines()[-1] for text in embedded] == ["After."]
    assert len({chunk.id for chunk in chunks if chunk.vector}) == 3


pieces = st.sampled_from(["Word ", "end. ", "\n", "  ", "x" * 700, "保証期間は二年" * 30, "a,b;" * 90, "- "])
texts = st.lists(pieces, min_size=1, max_size=12).map("".join).map(str.strip).filter(bool)
blocks = st.builds(Block, st.sampled_from(["heading", "paragraph", "list", "code"]), texts, st.integers(1, 3))


@settings(derandomize=True, max_examples=80, deadline=None)
@given(st.lists(blocks, max_size=5), st.sampled_from([64, 256]))
def test_chunks_fit_the_window_are_quotes_and_lose_nothing(encoders, blocks, window):
    extracted = Extracted(blocks)
    drafts = list(drafts_of(extracted, "file.txt", encoders.count_tokens, window))
    for draft in drafts:
        assert encoders.count_tokens(searched_text(draft.context, draft.text)) <= window - 2
        assert draft.text in extracted.text
    kept = "".join("".join(draft.text for draft in drafts).split())
    assert all("".join(block.text.split()) in kept for block in blocks if block.kind != "heading")
