import pytest

from tests.operations.fuzzing import SETTINGS, fuzz


@pytest.mark.every_backend
def test_a_few_generated_requests_for_each_route_find_no_server_error(launch, tmp_path):
    fuzz(launch(**SETTINGS), tmp_path, "--phases", "fuzzing", "--max-examples", "4", real_ids=True)
