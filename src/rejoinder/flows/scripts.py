"""Scripted conversations, run against flow files with no server, no documents and no network."""

import json
from collections.abc import Iterator, Mapping
from contextlib import aclosing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import httpx
from pydantic import Field

from rejoinder.flows.actions.base import ActionError
from rejoinder.flows.file.flow import Flow
from rejoinder.flows.file.loading import check_file, flow_files
from rejoinder.flows.file.parts import FilePart
from rejoinder.flows.runtime.outcome import DocumentAnswer, Kind, Outcome
from rejoinder.flows.runtime.runner import Runner
from rejoinder.flows.store.library import version_order
from rejoinder.platform.errors import InvalidInputError
from rejoinder.platform.outbound import HttpCall, HttpReply, Outbound, OutboundError
from rejoinder.platform.settings import Settings
from rejoinder.platform.templates import as_text, look_up
from rejoinder.platform.yaml_source import YamlSource, read_yaml


class Exchange(FilePart):
    """A message, and what must be true after it. Without `user`, what must be true at that point."""

    user: str | None = None
    state: str | None = None
    says: str | None = None
    data: dict[str, Any] = Field(default_factory=dict)
    error: str | None = None
    outcome: Kind | None = None
    event: str | None = None


class CannedCall(FilePart):
    status: int = Field(200, ge=200, le=599)
    body: Any = None


class Conversation(FilePart):
    name: str
    context: dict[str, Any] = Field(default_factory=dict)
    initial_data: dict[str, Any] = Field(default_factory=dict)
    properties: dict[str, Any] = Field(default_factory=dict)
    answers: dict[str, str] = Field(default_factory=dict)
    """What the documents would say, by question."""
    calls: dict[str, CannedCall] = Field(default_factory=dict)
    """Responses by the start of a URL, or by `server/tool`."""
    turns: tuple[Exchange, ...] = Field(min_length=1)


class ScriptFile(FilePart):
    flow: str
    """The name of a flow in the script's folder."""
    tests: tuple[Conversation, ...] = Field(min_length=1)


@dataclass(frozen=True)
class Script:
    source: YamlSource
    content: ScriptFile
    flows: dict[str, Flow]


@dataclass
class ScriptedHost:
    """Stands in for a conversation."""

    flows: Mapping[str, Flow]
    answers: Mapping[str, str] = field(default_factory=dict)
    properties: dict[str, Any] = field(default_factory=dict)
    namespaces: dict[str, dict[str, Any]] = field(default_factory=dict)
    conversation_id: str = "script"
    user_id: str = "test-user"

    async def context(self, namespaces: list[str]) -> dict[str, dict[str, Any]]:
        return {name: self.namespaces[name] for name in namespaces if name in self.namespaces}

    async def answer(self, question: str, instructions: str = "") -> DocumentAnswer:
        return DocumentAnswer(
            self.answers.get(question, "The documents do not say."), question in self.answers
        )

    async def find_flow(self, name: str) -> Flow:
        if name not in self.flows:
            raise ActionError(f"There is no flow '{name}' beside the script.")
        return self.flows[name]

    async def load_flow(self, revision: str) -> Flow:
        return next(flow for flow in self.flows.values() if flow.revision == revision)

    def keep(self, outcome: Outcome) -> Outcome:
        self.properties |= {name: value for name, value, scope in outcome.properties if scope != "step"}
        for write in outcome.context:
            self.namespaces[write.namespace] = self.namespaces.get(write.namespace, {}) | write.data
        return outcome


class _CannedOutbound(Outbound):
    def __init__(self, settings: Settings, calls: Mapping[str, CannedCall]) -> None:
        super().__init__(
            settings.model_copy(update={"outbound_hosts": ("*",)}), httpx.MockTransport(self._respond)
        )
        self._calls = calls

    async def request(self, call: HttpCall, values: Mapping[str, Any], **_: Any) -> HttpReply:
        # Headers are dropped so that a script needs no secrets.
        return await super().request(HttpCall(call.url, call.method, body=call.body), values)

    async def call_tool(self, server: str, tool: str, arguments: dict[str, Any], **_: Any) -> Any:
        if (canned := self._find(f"{server}/{tool}")).status >= 300:
            raise OutboundError(f"The tool {tool} of {server} reported an error.")
        return canned.body

    def _respond(self, request: httpx.Request) -> httpx.Response:
        canned = self._find(str(request.url))
        return httpx.Response(canned.status, json=canned.body)

    def _find(self, address: str) -> CannedCall:
        if not (known := [start for start in self._calls if address.startswith(start)]):
            raise OutboundError(f"The script has nothing under `calls` for {address}.")
        return self._calls[max(known, key=len)]


def read_script(path: Path) -> Script:
    try:
        source = read_yaml(path.read_bytes(), str(path))
    except OSError as error:
        raise InvalidInputError(f"{path} cannot be read: {error.strerror}.") from None
    content = source.parse(ScriptFile)
    files = [check_file(file) for file in flow_files(path.parent) if file != path]
    loaded = sorted(
        (file.flow for file in files if file.flow), key=lambda flow: version_order(flow.definition.version)
    )
    flows = {flow.name: flow for flow in loaded}
    if content.flow not in flows:
        errors = [str(finding) for file in files for finding in file.findings if finding.severity == "error"]
        missing = f"{path}:{source.line_of(['flow'])}: no flow named '{content.flow}' loads from this folder"
        raise InvalidInputError("\n".join([missing, *errors[:10]]))
    return Script(source, content, flows)


async def run_conversation(script: Script, index: int, settings: Settings) -> str | None:
    """The first expectation that is not met, as `file:line: cause`."""
    test = script.content.tests[index]
    namespaces = {name: value for name, value in test.context.items() if isinstance(value, dict)}
    host = ScriptedHost(script.flows, test.answers, dict(test.properties), namespaces)
    async with aclosing(_CannedOutbound(settings, test.calls)) as outbound:
        runner, flow = Runner(settings, outbound), script.flows[script.content.flow]
        outcome = host.keep(await runner.start(flow, host, context=test.context, data=test.initial_data))
        for number, exchange in enumerate(test.turns):
            place = f"{script.source.name}:{script.source.line_of(['tests', index, 'turns', number])}"
            if number == 0 and outcome.kind != "started" and exchange.user is not None:
                return f"{place}: the flow did not start: {outcome.failure or outcome.faults}"
            if exchange.user is not None:
                if outcome.run.status != "active":
                    return f"{place}: the flow is already {outcome.run.status}"
                outcome = host.keep(await runner.reply(outcome.run, host, exchange.user))
            if unmet := next(_unmet(exchange, outcome), None):
                return f"{place}: {unmet}"
    return None


def _unmet(expected: Exchange, outcome: Outcome) -> Iterator[str]:
    said, rules = "\n\n".join(outcome.paragraphs), [rule for rule, _ in outcome.faults]
    if expected.outcome not in (None, outcome.kind):
        yield f"expected the outcome {expected.outcome}, got {outcome.kind}: {outcome.failure or repr(said)}"
    if expected.error is not None and expected.error not in rules:
        yield f"expected the rule {expected.error} to fail, but {', '.join(rules) or 'none'} did"
    if outcome.kind in ("invalid", "no_transition", "failed") and not (expected.error or expected.outcome):
        yield f"the turn ended as {outcome.kind}: {outcome.failure or repr(said)}"
    if expected.state not in (None, outcome.run.state):
        yield f"expected the state {expected.state}, got {outcome.run.state}"
    if expected.says is not None and expected.says not in said:
        yield f"expected the reply to hold {expected.says!r}, got {said!r}"
    for name, value in expected.data.items():
        if as_text(actual := look_up(name, outcome.run.data)) != as_text(value):
            yield f"expected {name} to be {json.dumps(value)}, got {json.dumps(actual)}"
    if expected.event is not None and expected.event not in [event.type for event in outcome.events]:
        yield f"expected the event {expected.event}, which was not logged"
