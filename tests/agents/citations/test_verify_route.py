import pytest


@pytest.fixture(scope="module")
def server(launch_for_module):
    return launch_for_module()


def test_each_sentence_gets_a_verdict(server):
    verdicts = server.client.knowledge.verify(
        "Refunds take five days [1]. Shipping costs 9 euros.",
        ["Shipping costs 4 euros.", "Refunds take 5 days."],
    )
    assert [(verdict.text, verdict.supported, verdict.passage) for verdict in verdicts] == [
        ("Refunds take five days.", True, 1),
        ("Shipping costs 9 euros.", False, None),
    ]


def test_nothing_is_supported_by_no_passages(server):
    assert not server.client.knowledge.verify("Refunds take five days.", [])[0].supported
    assert server.client.knowledge.verify("", ["Refunds take five days."]) == []


@pytest.mark.parametrize(
    ("body", "named"),
    [
        ({"text": "a"}, "passages"),
        ({"text": "a" * 20_001, "passages": []}, "20000"),
        ({"text": "a", "passages": ["a"] * 101}, "100"),
        ({"text": "a", "passages": ["a" * 150_000] * 2}, "200,000"),
    ],
)
def test_a_bad_request_is_told_why(server, body, named):
    response = server.http.post("/api/v1/verify", json=body)
    assert response.status_code == 400
    assert named in response.json()["message"]


def test_a_check_that_takes_too_long_is_stopped(launch):
    body = {"text": "Refunds take five days.", "passages": ["Refunds take 5 days. " * 200]}
    response = launch(verify_timeout_seconds=1e-6).http.post("/api/v1/verify", json=body)
    assert response.status_code == 413
    assert "REJOINDER_VERIFY_TIMEOUT_SECONDS" in response.json()["message"]
