import pytest

from tests.support.dialogues import EXAMPLES
from tests.support.documents import SHOP


@pytest.fixture(scope="module")
def server(launch_for_module):
    return launch_for_module(SHOP, flows_dir=EXAMPLES)
