"""Flows from the folder and by upload."""

import pytest

from rejoinder.client import ApiError
from rejoinder.platform.errors import SetupError
from tests.support.dialogues import FlowSession, ask, flow_file

pytestmark = pytest.mark.every_backend


def saying(text, **more):
    return flow_file({"q": ask(text, "r"), "r": ask(f"{text} again")}, **more)


def opening(server, **fields):
    return FlowSession(server, "sample", **fields).opening["message"]["text"]


def test_a_run_keeps_its_flow_through_edits_and_restarts(launch, tmp_path):
    file = tmp_path / "any name.YML"
    file.write_text(saying("first"))
    (tmp_path / "broken.yaml").write_text("flow: [")
    server = launch(flows_dir=tmp_path)
    running = FlowSession(server, "sample")

    file.write_text(saying("second"))
    assert opening(server) == "second"
    file.write_text("flow:\n  nam: x")
    assert opening(server) == "second"
    assert {problem.file for problem in server.client.flows.list().problems} == {
        "any name.YML",
        "broken.yaml",
    }
    with pytest.raises(ApiError, match="flow folder"):
        server.client.flows.delete("sample")

    file.unlink()
    server.restart()
    assert server.client.flows.list().flows == []
    assert running.say("x")["message"]["text"] == "first again"


def test_the_latest_is_the_highest_version_then_the_newest_content(launch):
    server = launch()
    for text, version in (("old", "1.10.0"), ("new", "1.10.0"), ("lower", "1.9"), ("preview", "1.10.0-rc.1")):
        assert server.http.post("/api/v1/flows", content=saying(text, version=version)).status_code == 201
    assert (opening(server), opening(server, flow_version="1.9.0")) == ("new", "lower")
    server.client.flows.upload(("f.yaml", saying("old", version="1.10.0").encode("utf-16")))
    assert opening(server) == "old"
    server.client.flows.delete("sample")
    assert server.http.get("/api/v1/flows/sample").status_code == 404


def test_an_upload_comes_back_with_its_graph_or_with_what_is_wrong(launch):
    flows = launch().client.flows
    detail = flows.upload(("f.yaml", flow_file({"q": ask(), "spare": ask()}).encode()))
    assert detail == flows.get("sample")
    assert [(edge.source, edge.target) for edge in detail.transitions] == [("q", "done"), ("spare", "done")]
    assert [finding.severity for finding in detail.findings] == ["warning"]
    with pytest.raises(ApiError, match=r"g\.yaml:10: error: missing target") as refusal:
        flows.upload(("g.yaml", flow_file({"q": ask(to="nowhere")}).encode()))
    assert (refusal.value.status, refusal.value.body["findings"][0]["line"]) == (400, 10)


def test_tenants_share_the_folder_but_not_uploads_or_events(launch, tmp_path):
    logging = {"q": ask("shared", actions=[{"type": "log_event", "event_type": "opened"}])}
    (tmp_path / "f.yaml").write_text(flow_file(logging))
    server = launch(flows_dir=tmp_path, api_key="a-key-for-this-test-alone")
    key = server.http.post("/api/v1/keys", json={"tenant": "other", "role": "admin"}).json()["key"]
    other = {"Authorization": f"Bearer {key}"}
    assert opening(server, headers=other) == "shared"
    assert (server.client.flows.events().total, server.client.flows.stats("sample").runs) == (0, 0)
    assert server.http.get("/api/v1/flow-events", headers=other).json()["total"] == 1
    server.http.post("/api/v1/flows", content=saying("theirs"), headers=other)
    assert (opening(server, headers=other), opening(server)) == ("theirs", "shared")


def test_a_missing_folder_is_named_at_start(launch, tmp_path):
    with pytest.raises(SetupError, match="--flows"):
        launch(flows_dir=tmp_path / "absent")
