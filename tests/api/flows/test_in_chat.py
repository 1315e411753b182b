"""Flows inside the one conversation, whatever the contract."""

import json

import pytest
from websockets.sync.client import connect

from rejoinder.client import ApiError
from tests.support.dialogues import EXAMPLES, FlowSession, ask, flow_file
from tests.support.documents import SHOP

REFUNDS = "How long do refunds take?"


@pytest.mark.every_backend
def test_a_side_question_a_correction_undo_a_restart_and_redo(launch):
    server = launch(SHOP, flows_dir=EXAMPLES)
    session = FlowSession(server)
    aside = session.say(REFUNDS)
    assert (aside["current_state"], aside["conversation_data"], "validation_errors" in aside) == (
        "ask_name",
        {},
        False,
    )
    assert aside["message"]["text"] == aside["answer"] + "\n\nWhat is your name?"
    assert "five working days" in aside["answer"]
    assert aside["sources"][0]["source_file"] == "returns.md"

    corrected = session.say("Ada", "ada@example.com", "Actually my email is ada@example.org")
    assert corrected["conversation_data"] == {"name": "Ada", "email": "ada@example.org"}
    session.say("yeah")
    session.travel("undo")
    session.travel("undo")
    assert server.client.flows.events().total == 0

    server.restart()
    undone = session.get()
    assert (undone["current_state"], undone["conversation_data"]["email"]) == ("confirm", "ada@example.com")
    session.travel("redo")
    assert session.get()["message"]["text"].endswith("ada@example.org")
    session.travel("redo")
    assert session.get()["flow_completed"]
    (event,) = server.client.flows.events(session_id=session.id).events
    assert (event.event_type, event.data["email"]) == ("flow_completed", "ada@example.org")


@pytest.mark.parametrize(
    ("message", "flow"),
    [
        ("i want to SIGN UP!", "user_onboarding"),
        ("can you sign me up?", "user_onboarding"),
        ("I need to speak with someone", "book_callback"),
        ("I'd like to return these shoes", "return_request"),
        ("My kettle leaks. I would like a refund please.", "return_request"),
        ("I'd like my money back", "return_request"),
        (REFUNDS, None),
        ("How do I return an item?", None),
        ("refund policy", None),
        ("I don't want a refund", None),
        ("I want to delete my account", None),
        ("Where is my order", None),
    ],
)
def test_a_message_that_means_a_trigger_starts_its_flow(server, message, flow):
    assert (server.client.chat(message).flow or {}).get("flow_id") == flow


def test_a_question_about_the_topic_is_answered_and_the_flow_offered(server):
    answer = server.client.chat("How do I return an item?")
    assert answer.sources
    assert server.client.chat(*answer.quick_replies, answer.session_id).flow["current_state"] == "ask_order"


def test_a_chat_asks_again_and_goes_on_after_the_flow(server):
    session = server.client.chat("I want to sign up").session_id

    def say(message):
        return server.client.chat(message, session)

    assert say("A").response == "Name must be between 2 and 100 characters\n\nWhat is your name?"
    assert say("Ada").flow["progress"] == 0.67
    assert [button.value for button in say("ada@example.com").buttons] == ["yes", "no"]
    assert say("perhaps").response.startswith(
        "Sorry, I did not understand that.\n\nIs this information correct?"
    )
    assert server.client.flows.send(session, "1").flow_completed
    assert say(REFUNDS).has_relevant_content


def test_the_flow_routes_read_and_continue_a_conversation_that_never_had_a_flow(server):
    flows, session = server.client.flows, server.client.chat("hello").session_id
    assert flows.state(session).flow_id is None

    answered = flows.send(session, REFUNDS, idempotency_key="once")
    assert (answered.flow_id, answered.current_state, answered.flow_completed) == (None, None, False)
    assert answered.sources
    assert answered.message.text == answered.answer == server.client.chat(REFUNDS).response
    assert flows.send(session, REFUNDS, idempotency_key="once") == answered
    assert flows.state(session).message == answered.message

    with pytest.raises(ApiError, match="Invalid request body"):
        flows.send(session, " ")
    with pytest.raises(ApiError, match="No flow has run"):
        flows.reset(session)
    assert flows.send(session, "I want to sign up").current_state == "ask_name"
    assert flows.send(session, "cancel").flow_cancelled


def test_the_agents_contract_gets_quick_replies_and_a_trace_of_states(server):
    conversation = server.http.post("/agents/default/start").json()["conversationId"]
    for message in ("I want a refund", "204815"):
        body = server.http.post(f"/agents/{conversation}?returnDetailed=true", json={"input": message}).json()
    output = body["conversationOutputs"][-1]
    assert [choice["value"] for choice in output["quickReplies"]] == [
        "It arrived damaged",
        "Wrong size",
        "I changed my mind",
    ]
    states = [node["name"] for node in output["trace"]["nodes"] if node["depth"] == 1]
    assert states == ["state:ask_order", "state:ask_reason"]


def test_an_anonymous_socket_runs_a_flow_and_gets_suggestions(server):
    with connect(server.ws_url, proxy=None) as socket:
        for message in ("I want a refund", "204815"):
            socket.send(json.dumps({"type": "message", "content": message}))
        frames = (json.loads(socket.recv(30)) for _ in range(20))
        suggestion = next(frame for frame in frames if frame["type"] == "suggestion")
    assert suggestion["suggestions"][0] == "It arrived damaged"


def test_a_long_term_field_spares_the_question_next_time(server):
    first = FlowSession(server, "book_callback", user_id="caller")
    first.say("+1 202 555 0123")
    assert FlowSession(server, "book_callback", user_id="caller").opening["current_state"] == "ask_day"
    first.travel("undo")
    assert FlowSession(server, "book_callback", user_id="caller").opening["current_state"] == "ask_phone"


def test_an_ai_response_cites_the_documents(server):
    states = {"q": ask(to="ai"), "ai": {"type": "ai_response", "next": "done"}}
    server.client.flows.upload(("f.yaml", flow_file(states).encode()))
    body = FlowSession(server, "sample").say(REFUNDS)
    assert "five working days" in body["message"]["text"]
    assert (body["flow_completed"], body["sources"][0]["source_file"]) == (True, "returns.md")


def test_an_agent_limits_the_flows_that_a_message_can_start(launch, tmp_path):
    (tmp_path / "desk.yaml").write_text("id: desk\nflows: [book_callback]\n")
    client = launch(flows_dir=EXAMPLES, agents_dir=tmp_path).client
    assert client.chat("I want to sign up", agent_id="desk").flow is None
    assert client.chat("Book a phone call", agent_id="desk").flow["flow_id"] == "book_callback"
