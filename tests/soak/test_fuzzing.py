import pytest

from tests.operations.fuzzing import SETTINGS, fuzz

pytestmark = [pytest.mark.soak, pytest.mark.every_backend]


@pytest.mark.parametrize("real_ids", [True, False])
def test_no_generated_request_finds_a_server_error(launch, tmp_path, real_ids):
    print(fuzz(launch(**SETTINGS), tmp_path, "--max-examples", "50", real_ids=real_ids))
