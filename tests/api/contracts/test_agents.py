import time

import pytest

from rejoinder.client import ApiError
from rejoinder.platform.errors import SetupError
from tests.support.documents import SHOP

pytestmark = pytest.mark.every_backend

WEATHER = """
id: 5ad2ab182de29719b44a792a
name: Weather
version: 10
environments: [production, test]
greeting: What do you want to do in {properties.city}?
knowledge_bases: [weather]
"""
AGENT = "5ad2ab182de29719b44a792a"


@pytest.fixture(scope="module")
def server(launch_for_module, tmp_path_factory):
    folder = tmp_path_factory.mktemp("agents")
    (folder / "weather.yaml").write_text(WEATHER)
    server = launch_for_module(SHOP, agents_dir=folder, redo_cache_size=2)
    server.upload({"madrid.md": "Madrid has a clear sky on most days of July."}, knowledge_base="weather")
    return server


def inputs(server, conversation):
    return [output.input for output in server.client.agents.get(conversation).conversation_outputs]


def test_start_gives_the_id_in_its_location_and_greets(server):
    started = server.http.post(f"/agents/{AGENT}/start?userId=ann&environment=test", json={"city": "Madrid"})

    assert started.status_code == 201
    assert started.headers["location"] == f"/agents/{started.json()['conversationId']}"
    memory = server.http.get(started.headers["location"], params={"returnDetailed": False}).json()
    expected = {"agentId": AGENT, "agentVersion": 10, "userId": "ann", "environment": "test"}
    assert memory.items() >= (expected | {"conversationState": "READY", "undoAvailable": False}).items()
    assert memory["conversationSteps"][0]["conversationStep"] == [
        {"key": "actions", "value": ["greet"]},
        {"key": "output:text:greet", "value": "What do you want to do in Madrid?"},
    ]
    assert server.http.post(f"{started.headers['location']}/undo").status_code == 409


@pytest.mark.parametrize(
    "route", ["/agents/nobody/start", f"/agents/{AGENT}/start?environment=moon", "/agents/none/undo"]
)
def test_what_does_not_exist_is_404(server, route):
    assert server.http.post(route).json()["error"] == "not_found"


def test_agents_are_listed(server):
    assert [(agent.id, agent.name) for agent in server.client.agents.list()] == [
        ("default", "Rejoinder"),
        (AGENT, "Weather"),
    ]


def test_a_message_returns_its_own_step_and_reading_returns_all(server):
    conversation = server.client.agents.start(AGENT)
    route = f"/agents/{conversation}?returnDetailed=false&returnCurrentStepOnly=true"

    memory = server.http.post(route, json={"input": "Hi!", "context": {}}).json()

    [step], [output] = memory["conversationSteps"], memory["conversationOutputs"]
    assert step["conversationStep"][0] == {"key": "input:initial", "value": "Hi!"}
    assert step["timestamp"] == pytest.approx(time.time() * 1000, abs=600_000)
    assert (output["input"], output["intents"], output["httpCalls"]) == ("Hi!", ["greeting"], {})
    assert isinstance(output["output"], list)
    assert "trace" not in output
    assert (memory["redoCacheSize"], memory["redoCount"], memory["undoAvailable"]) == (0, 0, True)
    everything = server.http.post(
        f"/agents/{conversation}?returnCurrentStepOnly=false", json={"input": "Thanks"}
    )
    assert len(everything.json()["conversationSteps"]) == 3
    assert inputs(server, conversation) == ["", "Hi!", "Thanks"]


@pytest.mark.parametrize(
    ("content_type", "body"),
    [
        ("text/plain", "Grüß Gott".encode()),
        ("text/plain; charset=iso-8859-1", "Grüß Gott".encode("latin-1")),
        ("application/x-www-form-urlencoded", '{"input": "Grüß Gott"}'.encode()),
    ],
)
def test_a_message_may_be_plain_text_or_json_under_curls_content_type(server, content_type, body):
    conversation = server.client.agents.start()

    sent = server.http.post(f"/agents/{conversation}", content=body, headers={"Content-Type": content_type})

    assert sent.json()["conversationOutputs"][0]["input"] == "Grüß Gott"


def test_an_agent_answers_from_its_own_knowledge_bases_only(server):
    conversation = server.client.agents.start(AGENT)

    [sky] = server.client.agents.send(conversation, "What is the sky like in Madrid?").conversation_outputs
    assert "clear sky" in sky.output[0]
    widened = server.client.chat("How long do refunds take?", conversation, knowledge_bases=["default"])
    assert not widened.has_relevant_content


def test_the_detailed_step_has_the_trace(server):
    conversation = server.client.agents.start()

    [output] = server.client.agents.send(
        conversation, "How long do refunds take?", detailed=True
    ).conversation_outputs

    assert [node.name for node in output.trace.nodes][:3] == ["guard_input", "route", "retrieve"]
    assert output.trace.retrieval["candidates"][0]["source_file"] == "returns.md"
    assert (
        server.client.agents.get(conversation, detailed=True).conversation_outputs[-1].trace == output.trace
    )


def test_properties_last_as_long_as_their_scope(server):
    agents = server.client.agents
    conversation = agents.start(user_id="scopes")
    context = {
        "bare": 1,
        "typed": {"type": "object", "value": {"a": 1}},
        "city": {"type": "string", "value": "madrid", "scope": "conversation"},
        "language": {"value": "es", "scope": "longTerm"},
    }

    def seen(memory):
        return {name: (held.value, held.scope) for name, held in memory.conversation_properties.items()}

    lasting = {"city": ("madrid", "conversation"), "language": ("es", "longTerm")}
    assert seen(agents.send(conversation, "Hi", context=context)) == lasting | {
        "bare": (1, "step"),
        "typed": ({"a": 1}, "step"),
    }
    assert seen(agents.send(conversation, "Hi", context={"city": "oslo"}))["city"] == ("oslo", "step")
    assert seen(agents.send(conversation, "Hi")) == lasting
    assert seen(agents.get(agents.start(user_id="scopes"))) == {"language": ("es", "longTerm")}
    assert seen(agents.get(agents.start(user_id="another"))) == {}
    with pytest.raises(ApiError, match="scope must be"):
        agents.send(conversation, "Hi", context={"x": {"value": 1, "scope": "forever"}})


def test_the_time_travel_example(server):
    conversation = server.http.post("/agents/default/start", content="{}").json()["conversationId"]
    route = f"/agents/{conversation}"
    for text in ("Hello", "Book a flight"):
        server.http.post(route, json={"input": text})

    assert server.http.get(f"{route}/undo").json() is True
    undone = server.http.post(f"{route}/undo")
    assert (undone.status_code, undone.content) == (200, b"")
    assert server.http.get(route).json()["redoCacheSize"] == 1
    assert server.http.get(f"{route}/redo").json() is True
    assert server.http.post(f"{route}/redo").status_code == 200
    assert inputs(server, conversation) == ["", "Hello", "Book a flight"]

    server.http.post(f"{route}/undo")
    server.http.post(route, json={"input": "Book a hotel"})
    assert server.http.get(f"{route}/redo").json() is False
    assert server.http.post(f"{route}/redo").status_code == 409
    assert inputs(server, conversation) == ["", "Hello", "Book a hotel"]


def test_the_redo_cache_keeps_the_nearest_turns(server):
    for text in ("hi", "thanks", "ok", "bye"):
        server.client.chat(text, "cache")
    for _ in range(4):
        server.client.agents.undo("cache")

    assert server.client.agents.get("cache").redo_cache_size == 2
    server.client.agents.redo("cache")
    server.client.agents.redo("cache")
    assert inputs(server, "cache") == ["hi", "thanks"]
    assert not server.client.agents.can_redo("cache")


def test_a_retried_undo_takes_back_one_turn(server):
    for text in ("hi", "thanks"):
        server.client.chat(text, "retried")
    for _ in range(2):
        assert server.http.post("/agents/retried/undo", headers={"Idempotency-Key": "k"}).status_code == 200

    assert inputs(server, "retried") == ["hi"]


def test_an_ended_conversation_can_be_read_and_forked_but_not_changed(server):
    for text in ("hi", "thanks"):
        server.client.chat(text, "ended")
    server.client.agents.undo("ended")
    server.client.agents.end("ended")

    memory = server.client.agents.get("ended")
    assert (memory.conversation_state, memory.redo_cache_size, memory.undo_available) == ("ENDED", 0, False)
    assert server.http.post("/agents/ended", json={"input": "hi"}).status_code == 410
    assert server.http.post("/agents/ended/undo").status_code == 410
    assert server.http.post("/api/v1/chat", json={"message": "hi", "session_id": "ended"}).status_code == 410
    assert server.http.post("/agents/ended/fork", json={"turn": 2}).status_code == 400
    assert server.client.chat("hi", server.client.agents.fork("ended")).conversation_turn == 2


def test_a_removed_agent_finishes_its_conversations_and_starts_no_more(launch, tmp_path):
    (tmp_path / "weather.yml").write_text(WEATHER)
    server = launch(agents_dir=tmp_path)
    conversation = server.client.agents.start(AGENT)
    (tmp_path / "weather.yml").unlink()
    server.restart()

    assert server.client.agents.send(conversation, "Hi").agent_id == AGENT
    assert server.http.post(f"/agents/{AGENT}/start").status_code == 404


def test_faults_in_agent_files_name_the_file_and_line(launch, tmp_path):
    (tmp_path / "a.yaml").write_text("id: twin\n")
    (tmp_path / "b.yaml").write_text("name: B\nid: twin\n")
    (tmp_path / "c.yaml").write_text("id: c\nname: C\ngreting: Hello\n")

    with pytest.raises(SetupError, match=r"(?s)b\.yaml:2: the id 'twin'.*c\.yaml:3:.*greeting"):
        launch(agents_dir=tmp_path)
