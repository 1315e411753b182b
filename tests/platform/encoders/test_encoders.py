import asyncio
import subprocess
import sys

import numpy as np
import pytest

from rejoinder.platform.encoders import Encoders, prepare_models
from rejoinder.platform.errors import SetupError
from rejoinder.platform.settings import Settings

pytestmark = pytest.mark.anyio

TEXTS = ["The warranty lasts two years.", "Repairs are free for 24 months.", "Penguins eat fish."]


async def test_vectors_are_normalised_and_do_not_depend_on_their_batch(encoders):
    vectors = await encoders.embed(TEXTS)
    assert np.linalg.norm(vectors, axis=1) == pytest.approx([1, 1, 1])
    assert vectors[0] @ vectors[1] > vectors[0] @ vectors[2] + 0.3
    assert (await encoders.embed(TEXTS[1:2], background=True) == vectors[1]).all()
    assert (await encoders.embed([])).shape == (0, encoders.dimensions)


async def test_the_reranker_tells_an_answer_from_other_text(encoders):
    answer, _, other, endless = await encoders.rerank("How long is the warranty?", [*TEXTS, "fish " * 10**5])
    assert answer > 0 > max(other, endless)


async def test_a_question_overtakes_ingestion_which_can_be_cancelled(encoders):
    ingestion = asyncio.ensure_future(encoders.embed(["word " * 200] * 5000, background=True))
    await asyncio.sleep(0)
    await encoders.rerank("How long?", TEXTS)
    assert ingestion.cancel()
    assert len(await asyncio.wait_for(encoders.embed(TEXTS, background=True), 20)) == 3


def test_a_warm_start_needs_neither_torch_nor_the_hub(encoders):
    program = (
        "import sys; from rejoinder.platform.encoders import Encoders;"
        "from rejoinder.platform.settings import Settings; Encoders.open(Settings()).close();"
        "sys.exit(bool({'torch', 'transformers', 'huggingface_hub'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_a_model_that_cannot_be_loaded_is_named_with_the_way_to_supply_it(tmp_path):
    (empty := tmp_path / "my-model").mkdir()
    with pytest.raises(SetupError, match=r"my-model cannot be loaded.*offline.*REJOINDER_EMBEDDING_MODEL"):
        prepare_models(Settings(embedding_model=str(empty), encoder_cache_dir=tmp_path / "cache"))
    assert not [path for path in (tmp_path / "cache").iterdir() if path.is_dir()]


@pytest.mark.soak
@pytest.mark.filterwarnings("ignore")
async def test_the_original_models_agree_with_their_int8_forms(encoders, tmp_path):
    originals = Encoders.open(Settings(encoder_device="cpu:0", encoder_cache_dir=tmp_path))
    try:
        assert originals.fingerprint == encoders.fingerprint
        assert (await originals.embed(TEXTS) * await encoders.embed(TEXTS)).sum(axis=1).min() > 0.98
        expected = await originals.rerank("How long is the warranty?", TEXTS)
        assert await encoders.rerank("How long is the warranty?", TEXTS) == pytest.approx(expected, abs=0.75)
    finally:
        originals.close()
