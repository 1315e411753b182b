"""Flow files made on the spot, and two ways to talk to them: with no server, and over the flow contract."""

import json
from pathlib import Path

from rejoinder.flows import Run, Runner, ScriptedHost, check_flow
from rejoinder.platform.outbound import Outbound
from rejoinder.platform.settings import Settings

EXAMPLES = Path(__file__).parents[2] / "examples" / "flows"
DONE = {"type": "end", "message": "Done."}


def ask(message="?", to="done", **more):
    return {"type": "question", "message": message} | ({"next": to} if to else {}) | more


def when(value, to, **more):
    return {"to": to, "condition": {"type": "equals", "value": value}, **more}


def store(target, value="{{user_response}}", **more):
    return {"type": "set_field", "target": target, "value": value, **more}


def flow_file(states, name="sample", **more):
    """The first state is the initial one. JSON is YAML."""
    flow = {
        "name": name,
        "version": "1.0.0",
        "initial_state": next(iter(states)),
        "states": states | {"done": DONE},
    }
    return json.dumps({"flow": flow | more}, indent=1)


class Talk:
    def __init__(self, *files, answers=None, properties=None, **settings):
        flows = [
            check_flow(file if isinstance(file, str) else flow_file(file), "f.yaml").require()
            for file in files
        ]
        self.flow = flows[0]
        self.host = ScriptedHost({flow.name: flow for flow in flows}, answers or {}, properties or {})
        settings = Settings(**settings)
        self.runner = Runner(settings, Outbound(settings))

    async def start(self, **options):
        return self._keep(await self.runner.start(self.flow, self.host, **options))

    async def say(self, *texts):
        for text in texts:
            outcome = self._keep(await self.runner.reply(self.run, self.host, text))
        return outcome

    def _keep(self, outcome):
        self.run = Run.model_validate_json(outcome.run.model_dump_json())
        return self.host.keep(outcome)


async def started(*files, context=None, data=None, **options):
    talk = Talk(*files, **options)
    assert (await talk.start(context=context, data=data)).kind == "started"
    return talk


class FlowSession:
    """Each call checks its status and returns the body."""

    def __init__(self, server, flow_id="user_onboarding", headers=None, **fields):
        self._http, self._headers = server.http, headers
        body = {"flow_id": flow_id, "user_id": "user-123"} | fields
        self.opening = self.request("POST", "/api/v1/conversations", 201, body)
        self.id = self.opening["session_id"]
        self.url = f"/api/v1/conversations/{self.id}"

    def request(self, method, url, status, body=None):
        response = self._http.request(method, url, json=body, headers=self._headers)
        assert response.status_code == status, response.text
        return response.json() if response.content else None

    def say(self, *messages, status=200, **fields):
        for text in messages:
            body = self.request("POST", f"{self.url}/messages", status, {"message": text} | fields)
        return body

    def get(self, status=200):
        return self.request("GET", self.url, status)

    def reset(self, body=None, status=200):
        return self.request("POST", f"{self.url}/reset", status, body)

    def travel(self, direction):
        self.request("POST", f"/agents/{self.id}/{direction}", 200)
