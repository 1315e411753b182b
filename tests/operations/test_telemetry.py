import os
import subprocess
import sys

from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest
from prometheus_client.parser import text_string_to_metric_families

from rejoinder.platform.settings import Settings
from tests.operations.processes import QUESTION, chat
from tests.operations.stand_ins import http_service
from tests.support.documents import SHOP


def scrape(server):
    families = text_string_to_metric_families(server.http.get("/metrics").text)
    return {(s.name, *sorted(s.labels.values())): s.value for family in families for s in family.samples}


def test_metrics_count_requests_turns_and_nodes(server):
    before = scrape(server)
    chat(server)
    chat(server, "Who won the chess olympiad in 1972?", "other")
    server.http.get("/api/v1/session/unknown")
    after = scrape(server)

    def rise(*sample):
        return after[sample] - before.get(sample, 0)

    assert rise("rejoinder_requests_total", "/api/v1/chat", "200", "POST") == 2
    assert rise("rejoinder_requests_total", "/api/v1/session/{session_id}", "404", "GET") == 1
    assert (
        rise("rejoinder_turns_total", "answered", "chat")
        == rise("rejoinder_turns_total", "chat", "refused")
        == 1
    )
    assert rise("rejoinder_node_seconds_count", "retrieve") == 2
    assert after["rejoinder_backend_up", "database"] == after["rejoinder_in_progress", "http"] == 1


def test_callers_cannot_make_new_series(server):
    def wander(word, method):
        for path in (f"/{word}", f"/api/v1/session/{word}", f"/v1/context/{word}/{word}", f"/schema/{word}"):
            server.http.get(path)
            server.http.request(method, path)
        chat(server, "Hello", word)
        scrape(server)
        return scrape(server).keys()

    assert wander("first", "PURGE") == wander("second", "MKCOL")


def test_waiting_files_show(launch):
    server = launch(worker=False)
    server.http.post("/api/v1/documents", files=[("file", item) for item in SHOP.items()])
    assert scrape(server)["rejoinder_job_files", "queued"] == len(SHOP)


def test_metrics_are_the_operators_unless_opened(launch):
    server = launch(api_key="operator")
    tenant = server.http.post("/api/v1/keys", json={"tenant": "acme", "role": "admin"}).json()["key"]

    def statuses():
        keys = "operator", tenant, "none"
        return [
            server.http.get("/metrics", headers={"Authorization": f"Bearer {k}"}).status_code for k in keys
        ]

    assert statuses() == [200, 403, 401]
    server.restart(open_metrics=True)
    assert statuses() == [200, 200, 200]


def test_a_trace_continues_the_callers_and_holds_the_nodes_but_no_text(launch):
    exports, trace_id = [], "ab" * 16
    with http_service(lambda _, body: (exports.append(body) or 200, {})) as collector:
        server = launch(SHOP, traces_url=f"{collector}/v1/traces")
        chat(server, QUESTION, "private-id", headers={"traceparent": f"00-{trace_id}-{'cd' * 8}-01"})
        server.stop()
    spans = {
        span.name: span
        for export in exports
        for resource in ExportTraceServiceRequest.FromString(export).resource_spans
        for span in resource.scope_spans[0].spans
        if span.trace_id.hex() == trace_id
    }
    request = spans.pop("POST /api/v1/chat")
    assert request.parent_span_id.hex() == "cd" * 8
    assert {"route", "retrieve", "record"} <= spans.keys()
    assert {span.parent_span_id for span in spans.values()} == {request.span_id}
    assert not any(word in b"".join(exports) for word in (b"refunds", b"private-id"))


def test_loading_the_models_switches_the_libraries_reporting_off(encoders, tmp_path):
    script = """
import os, sys
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.settings import Settings

class Watch:
    def find_spec(self, name, *_):
        assert name != "onnxruntime" or os.environ.get("ORT_DISABLE_TELEMETRY") == "1"

sys.meta_path.insert(0, Watch())
Encoders.open(Settings()).close()
from huggingface_hub.constants import HF_HUB_DISABLE_TELEMETRY
from langsmith.utils import tracing_is_enabled
print("onnxruntime" in sys.modules, HF_HUB_DISABLE_TELEMETRY, tracing_is_enabled())
"""
    bare = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("ORT_", "HF_", "LANG", "XDG"))
    }
    places = {"HOME": str(tmp_path), "REJOINDER_ENCODER_CACHE_DIR": str(Settings().encoder_cache_dir)}
    run = subprocess.run([sys.executable, "-c", script], env=bare | places, capture_output=True, text=True)
    assert run.stdout.split() == ["True", "True", "False"], run.stderr
    # With its reporting on, ONNX Runtime keeps a device id and a queue of events in the home folder.
    assert list(tmp_path.iterdir()) == []
