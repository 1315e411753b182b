"""Outside services on loopback."""

import json
import re
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from pydantic_core import to_json


@contextmanager
def http_service(respond):
    """Yields its URL. `respond(request, body)` returns a status and a value for JSON."""

    class Handler(BaseHTTPRequestHandler):
        def handle_any(self):
            status, value = respond(self, self.rfile.read(int(self.headers.get("content-length", 0))))
            body = to_json(value)
            with suppress(OSError):
                self.send_response(status)
                self.send_header("Content-Type", "application/json")
                self.send_header("Content-Length", str(len(body)))
                self.end_headers()
                self.wfile.write(body)

        do_GET = do_POST = do_PUT = do_PATCH = do_DELETE = handle_any  # noqa: N815

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


class Qdrant:
    """The REST calls that Rejoinder makes, answered by qdrant-client's local mode. It is no Qdrant server."""

    def __init__(self, api_key=None):
        self._api_key = api_key
        self._lock = threading.Lock()
        self.lose_everything()

    def lose_everything(self):
        from qdrant_client import QdrantClient

        self._local = QdrantClient(":memory:")

    def __call__(self, request, body):
        if request.headers.get("api-key") != self._api_key:
            return 401, {"status": {"error": "Invalid API key"}}
        name, rest = re.match(r"/collections/([^/?]+)([^?]*)", request.path).groups()
        call = request.command + rest
        with self._lock:
            if call not in ("GET/exists", "PUT") and not self._local.collection_exists(name):
                return 404, {"status": {"error": "Not found"}}
            return 200, {
                "status": "ok",
                "time": 0,
                "result": self._result(call, name, json.loads(body or "{}")),
            }

    def _result(self, call, name, body):
        from qdrant_client import models

        local, done = self._local, {"operation_id": 0, "status": "completed"}
        match call:
            case "GET/exists":
                return {"exists": local.collection_exists(name)}
            case "GET":
                return local.get_collection(name)
            case "DELETE":
                return local.delete_collection(name)
            case "PUT":
                wanted = models.CreateCollection(**body)
                return local.create_collection(name, wanted.vectors, wanted.sparse_vectors)
            case "PATCH":
                return local.update_collection(name, metadata=body["metadata"])
            case "PUT/index":
                return done
            case "PUT/points":
                return local.upsert(name, models.PointsList(**body).points)
            case "POST/points/delete":
                return local.delete(name, models.FilterSelector(**body))
            case "POST/points/query/batch":
                return local.query_batch_points(name, models.QueryRequestBatch(**body).searches)
        raise NotImplementedError(call)


class Gate:
    """A service that keeps its callers waiting, and a flow whose one reply calls it."""

    def __init__(self):
        self.waiting = []
        self.opened = threading.Event()

    def __call__(self, request, body):
        self.waiting.append(request.path)
        self.opened.wait(60)
        return 200, {}

    @staticmethod
    def settings(url, folder):
        (folder / "held.yaml").write_text(_HELD_FLOW.replace("URL", url))
        return {
            "flows_dir": folder,
            "outbound_hosts": url.removeprefix("http://"),
            "outbound_timeout_seconds": 60,
        }


_HELD_FLOW = """
flow:
  name: held
  version: 1.0.0
  initial_state: ask
  states:
    ask:
      type: question
      message: Which order?
      digressions: false
      transitions:
        - to: done
          actions: [{type: call_api, target: "URL/orders"}]
    done: {type: end, message: Found it.}
"""
