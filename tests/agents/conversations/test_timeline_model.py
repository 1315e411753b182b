"""Random walks of send, undo, redo, fork, outside writes and restart, against a model without a database."""

import copy
import itertools
import uuid
from dataclasses import dataclass, field

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from tests.support.flows import NOTES, start_flow

REDO_CACHE = 3
ABSENT = None


@dataclass
class ModelTurn:
    """Every value is written once, so a value also says who wrote it."""

    text: str
    properties: dict
    context_before: dict
    remembered: tuple | None
    """The long-term value before and after, if the turn wrote one."""


@dataclass
class ModelConversation:
    id: str
    turns: list = field(default_factory=list)
    undone: list = field(default_factory=list)
    context: dict = field(default_factory=dict)

    def take_back_context(self, turn):
        for key, before in turn.context_before.items():
            if self.context.get(key) == turn.text:
                self.context[key] = before


class Timeline(RuleBasedStateMachine):
    def __init__(self, server):
        super().__init__()
        self.server, self.client = server, server.client
        self.user = uuid.uuid4().hex
        self.values = (f"v{number}" for number in itertools.count())
        self.remembered = ABSENT
        self.restarted = False

    @initialize()
    def start(self):
        self.conversations = [ModelConversation(start_flow(self.server, "notes", self.user))]

    def pick(self, index):
        return self.conversations[index % len(self.conversations)]

    @rule(
        index=st.integers(0, 2),
        scopes=st.lists(st.sampled_from(["step", "conversation", "longTerm"]), min_size=1, max_size=3),
    )
    def send(self, index, scopes):
        model = self.pick(index)
        for scope in scopes:
            text = next(self.values)
            self.client.agents.send(model.id, text, context={scope: {"value": text, "scope": scope}})
            properties = (
                {k: v for k, v in model.turns[-1].properties.items() if k != "step"} if model.turns else {}
            )
            turn = ModelTurn(
                text, properties, {key: model.context.get(key) for key in ("latest", "copy")}, None
            )
            if scope == "longTerm":
                turn.remembered, self.remembered = (self.remembered, text), text
            else:
                properties[scope] = text
            model.context |= {"latest": text, "copy": text}
            model.turns.append(turn)
            model.undone.clear()

    @rule(index=st.integers(0, 2), times=st.integers(1, 4))
    def undo(self, index, times):
        model = self.pick(index)
        for _ in range(times):
            assert self.server.http.post(f"/agents/{model.id}/undo").status_code == (
                200 if model.turns else 409
            )
            if model.turns:
                turn = model.turns.pop()
                model.undone = [turn, *model.undone][:REDO_CACHE]
                model.take_back_context(turn)
                if turn.remembered and self.remembered == turn.remembered[1]:
                    self.remembered = turn.remembered[0]

    @rule(index=st.integers(0, 2), times=st.integers(1, 4))
    def redo(self, index, times):
        model = self.pick(index)
        for _ in range(times):
            assert self.server.http.post(f"/agents/{model.id}/redo").status_code == (
                200 if model.undone else 409
            )
            if model.undone:
                turn = model.undone.pop(0)
                model.turns.append(turn)
                for key, before in turn.context_before.items():
                    if model.context.get(key) == before:
                        model.context[key] = turn.text
                if turn.remembered and self.remembered == turn.remembered[0]:
                    self.remembered = turn.remembered[1]

    @precondition(lambda self: len(self.conversations) < 3)
    @rule(index=st.integers(0, 2), back=st.integers(0, 2))
    def fork(self, index, back):
        source = self.pick(index)
        keep = max(0, len(source.turns) - back)
        fork = copy.deepcopy(source)
        fork.id, fork.undone = self.client.agents.fork(source.id, keep), []
        while len(fork.turns) > keep:
            fork.take_back_context(fork.turns.pop())
        for turn in fork.turns:
            turn.remembered = None
        self.conversations.append(fork)

    @rule(index=st.integers(0, 2), key=st.sampled_from(["latest", "other"]))
    def write_context(self, index, key):
        model = self.pick(index)
        model.context[key] = next(self.values)
        self.client.context.merge(model.id, "pad", {key: model.context[key]}, 3600)

    @rule()
    def write_memory(self):
        self.remembered = next(self.values)
        self.client.users.remember(self.user, {"longTerm": self.remembered})

    @precondition(lambda self: not self.restarted and any(model.undone for model in self.conversations))
    @rule()
    def restart(self):
        self.restarted = True
        self.server.restart()

    @invariant()
    def agrees(self):
        for model in self.conversations:
            texts = [turn.text for turn in model.turns]
            memory = self.client.agents.get(model.id)
            assert [output.input for output in memory.conversation_outputs[1:]] == texts
            assert (memory.redo_cache_size, memory.undo_available) == (len(model.undone), bool(texts))
            properties = (model.turns[-1].properties if texts else {}) | {"longTerm": self.remembered}
            assert {name: held.value for name, held in memory.conversation_properties.items()} == present(
                properties
            )
            assert self.client.context.get(model.id, "pad") == (present(model.context) or None)
            flow = self.server.http.get(f"/api/v1/conversations/{model.id}").json()
            assert flow["conversation_data"] == ({"last": texts[-1]} if texts else {})

    def teardown(self):
        for model in getattr(self, "conversations", []):
            texts = [turn.text for turn in model.turns]
            history = self.client.conversations.history(model.id, limit=100).messages
            session = self.client.sessions.get(model.id).conversation_history
            assert [entry.content for entry in session if entry.role == "user"] == texts
            assert [message.content for message in history] == [entry.content for entry in session][-100:]


def present(values):
    return {key: value for key, value in values.items() if value is not ABSENT}


@pytest.mark.every_backend
@pytest.mark.parametrize("walks", [8, pytest.param(150, marks=pytest.mark.soak)])
def test_the_engine_agrees_with_a_simple_model(launch, tmp_path, walks):
    (tmp_path / "notes.yaml").write_text(NOTES)
    server = launch(flows_dir=tmp_path, redo_cache_size=REDO_CACHE)

    run_state_machine_as_test(
        lambda: Timeline(server), settings=settings(max_examples=walks, stateful_step_count=25)
    )
