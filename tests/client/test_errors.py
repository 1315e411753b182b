import pytest

from rejoinder.client import ApiError


def test_an_error_whose_wording_a_contract_fixes_still_names_its_cause(launch):
    client = launch(rate_limits=True, rate_limit_session="1/hour").client
    with pytest.raises(ApiError, match=r"^Invalid request body\. user_id"):
        client.flows.start("any", "")

    client.chat("hello", "one")
    with pytest.raises(ApiError, match=r"^Rate limit exceeded\. .*REJOINDER_RATE_LIMIT"):
        client.chat("hello", "one")
