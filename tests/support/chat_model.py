"""An OpenAI-compatible server on loopback that follows a script, for the real provider client to talk to."""

import json
import re
import select
import threading
import time
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Say:
    text: str = ""
    calls: list = field(default_factory=list)
    """Pairs of a tool's name and its arguments, which are sent as they are if they are text."""
    finish: str | None = "stop"
    ending: str = "done"
    """`done`, `close` (a clean end with no [DONE]), `reset` (mid-chunk) or `hang`."""
    as_json: bool = False


@dataclass
class Fail:
    status: int
    message: str = "scripted failure"
    headers: dict = field(default_factory=dict)


def call(tool, /, **arguments):
    return Say(calls=[(tool, arguments)], finish="tool_calls")


HANG = Say(finish=None, ending="hang")


class ScriptedModel:
    """Gives its replies in order, and the last one for ever. A reply may be a function of the request."""

    def __init__(self):
        self.script("")
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.model = self
        self.url = f"http://127.0.0.1:{self._server.server_port}/v1"
        self.settings = {"model": "openai:scripted", "model_base_url": self.url}

    def script(self, *replies):
        self._replies, self.requests, self.times, self.headers = list(replies), [], [], []
        self.hung_up_on = threading.Event()

    def next_reply(self, request, headers):
        self.requests.append(request)
        self.headers.append(headers)
        self.times.append(time.monotonic())
        reply = self._replies.pop(0) if len(self._replies) > 1 else self._replies[0]
        reply = reply(request) if callable(reply) else reply
        return Say(reply) if isinstance(reply, str) else reply

    @property
    def prompt(self):
        """The text of the latest request."""
        return "\n".join(message.get("content") or "" for message in self.requests[-1]["messages"])

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_POST(self):
        model = self.server.model
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        reply, hung_up_on = model.next_reply(request, self.headers), model.hung_up_on
        self.close_connection = True
        try:
            if isinstance(reply, Fail):
                self._send_json(reply.status, {"error": {"message": reply.message}}, reply.headers)
            elif reply.as_json or not request.get("stream"):
                message = {"role": "assistant", "content": reply.text, "tool_calls": _calls(reply) or None}
                self._send_json(200, {"choices": [{"message": message, "finish_reason": reply.finish}]}, {})
            else:
                self._stream(reply, hung_up_on)
        except ConnectionError:
            hung_up_on.set()

    def log_message(self, *_):
        pass

    def _begin(self, status, headers):
        self.send_response(status)
        for name, value in (headers | {"Connection": "close"}).items():
            self.send_header(name, value)
        self.end_headers()

    def _send_json(self, status, body, headers):
        content = json.dumps(body, indent=1).encode()
        self._begin(
            status, headers | {"Content-Type": "application/json", "Content-Length": str(len(content))}
        )
        self.wfile.write(content)

    def _stream(self, reply, hung_up_on):
        self._begin(200, {"Content-Type": "text/event-stream", "Transfer-Encoding": "chunked"})
        for token in re.findall(r"\s*\w{1,4}|\s*\S|\s+", reply.text):
            self._delta({"content": token})
        for index, each in enumerate(_calls(reply)):
            function = each["function"]
            self._delta({"tool_calls": [each | {"index": index, "function": function | {"arguments": ""}}]})
            for piece in re.findall(r".{1,5}", function["arguments"], re.DOTALL):
                self._delta({"tool_calls": [{"index": index, "function": {"arguments": piece}}]})
        if reply.finish:
            self._delta({}, reply.finish)
        if reply.ending == "hang":
            if select.select([self.connection], [], [], 60)[0]:
                hung_up_on.set()
        elif reply.ending != "reset":
            if reply.ending == "done":
                self._chunk("data: [DONE]\n\n")
            self._chunk("")

    def _delta(self, delta, finish=None):
        chunk = {"id": "c", "choices": [{"index": 0, "delta": delta, "finish_reason": finish}]}
        self._chunk(f"data: {json.dumps(chunk)}\n\n")

    def _chunk(self, text):
        self.wfile.write(f"{len(text):x}\r\n{text}\r\n".encode())


def _calls(reply):
    return [
        {
            "id": f"call_{index}",
            "type": "function",
            "function": {
                "name": name,
                "arguments": arguments if isinstance(arguments, str) else json.dumps(arguments),
            },
        }
        for index, (name, arguments) in enumerate(reply.calls)
    ]


def last_turn(server, session_id):
    turns = server.http.get(f"/api/v1/session/{session_id}/turns", params={"traces": True, "limit": 100})
    return turns.json()["turns"][-1]
