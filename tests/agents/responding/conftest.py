import pytest

from tests.support.chat_model import ScriptedModel
from tests.support.documents import SHOP


@pytest.fixture(scope="module")
def model():
    with ScriptedModel() as scripted:
        yield scripted


@pytest.fixture(scope="module")
def server(launch_for_module, model):
    return launch_for_module(SHOP, **model.settings)
