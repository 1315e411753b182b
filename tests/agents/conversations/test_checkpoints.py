from tests.support.flows import NOTES


def test_an_integer_of_any_size_is_kept_exactly(launch, tmp_path):
    (tmp_path / "notes.yaml").write_text(NOTES)
    server = launch(flows_dir=tmp_path)
    start = {"flow_id": "notes", "user_id": "ann", "initial_data": {"account": 10**30 + 1}}
    session = server.http.post("/api/v1/conversations", json=start).json()["session_id"]

    sent = server.http.post(f"/api/v1/conversations/{session}/messages", json={"message": "next"})

    assert sent.json()["conversation_data"] == {"account": 10**30 + 1, "last": "next"}
