import pytest

from tests.operations.stand_ins import Gate, http_service
from tests.support.backends import fresh_store


@pytest.fixture
def cluster(tmp_path):
    """The settings of an empty PostgreSQL database and Redis prefix."""
    with fresh_store("cluster", tmp_path / "cluster") as store:
        yield store


@pytest.fixture
def gate(tmp_path_factory):
    """With `gate.settings`, a server has the flow `held`, whose turn waits until `gate.opened` is set."""
    gate = Gate()
    with http_service(gate) as url:
        gate.settings = Gate.settings(url, tmp_path_factory.mktemp("flows"))
        yield gate
        gate.opened.set()
