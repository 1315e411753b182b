"""The flow contract's examples, and its error bodies."""

from datetime import datetime, timedelta

import pytest

from rejoinder.platform import clock
from tests.support.dialogues import EXAMPLES, FlowSession, ask, flow_file
from tests.support.outside_service import OutsideService
from tests.support.servers import eventually

CONTEXT = {
    "experiment_id": "550e8400-e29b-41d4-a716-446655440000",
    "variant_id": "660e8400-e29b-41d4-a716-446655440001",
    "platform": "web",
    "locale": "en-US",
}
REFERRAL = {"referral_source": "email_campaign"}
FLOW = {"flow_id": "user_onboarding", "flow_version": "1.0.0"}


def at(state, state_type, text, progress):
    message = {"text": text, "quick_replies": [], "buttons": []}
    return FLOW | {"current_state": state, "state_type": state_type, "message": message, "progress": progress}


AT_NAME = at("ask_name", "question", "What is your name?", 0.33)
AT_EMAIL = at("ask_email", "data_collection", "What is your email address?", 0.67)


def holds(body, expected):
    assert {key: body.get(key, "absent") for key in expected} == expected


def moment(body, key):
    parsed = datetime.fromisoformat(body[key])
    assert parsed.utcoffset() == timedelta(0)
    return parsed


@pytest.fixture
def session(server):
    return FlowSession(server, flow_version="1.0.0", context=CONTEXT, initial_data=REFERRAL)


def test_start(session):
    holds(
        session.opening,
        AT_NAME | {"context": {"user_id": "user-123"} | CONTEXT, "conversation_data": REFERRAL},
    )
    lasts = moment(session.opening, "expires_at") - moment(session.opening, "created_at")
    assert timedelta(minutes=15) <= lasts < timedelta(minutes=16)


def test_start_with_only_the_required_fields(server):
    holds(
        FlowSession(server).opening, AT_NAME | {"context": {"user_id": "user-123"}, "conversation_data": {}}
    )


def test_a_message_makes_a_transition_and_extends_the_expiry(session):
    body = session.say("John Doe", message_type="text", metadata={"timestamp": "2025-02-09T10:00:30Z"})
    holds(
        body,
        AT_EMAIL | {"session_id": session.id, "previous_state": "ask_name", "validation_errors": "absent"},
    )
    assert body["conversation_data"] == REFERRAL | {"name": "John Doe"}
    assert body["actions_executed"] == [{"type": "set_field", "target": "name", "value": "John Doe"}]
    assert moment(body, "expires_at") > moment(session.opening, "expires_at") > moment(body, "updated_at")


def test_buttons_and_completion(session):
    assert session.say("John Doe", "john.doe@example.com")["message"] == {
        "text": "Is this information correct?\nName: John Doe\nEmail: john.doe@example.com",
        "quick_replies": [],
        "buttons": [
            {"label": "Yes, continue", "value": "yes", "action": "confirm"},
            {"label": "No, go back", "value": "no", "action": "back"},
        ],
    }
    body = session.say("yes", message_type="button")
    collected = {"name": "John Doe", "email": "john.doe@example.com"}
    event = {
        "type": "log_event",
        "event_type": "flow_completed",
        "data": {"flow": "user_onboarding"} | collected,
    }
    holds(body, at("complete", "end", "Thank you! Your information has been saved.", 1.0))
    holds(
        body,
        {
            "previous_state": "confirm",
            "flow_completed": True,
            "actions_executed": [event],
            "expires_at": "absent",
        },
    )
    assert body["conversation_data"] == REFERRAL | collected
    assert moment(body, "completed_at") > moment(body, "created_at")
    assert session.say("more", status=400)["error"] == "invalid_transition"


def test_quick_replies(server):
    session = FlowSession(server, "return_request")
    assert session.say("204815", "2")["message"]["quick_replies"] == ["Yes", "No"]
    assert session.say("No", message_type="quick_reply")["current_state"] == "kept"


@pytest.mark.parametrize(("message", "rule"), [("J", "min_length"), ("", "required")])
def test_a_refused_answer_leaves_the_state(session, message, rule):
    errors = [{"field": "message", "error": rule, "message": "Name must be between 2 and 100 characters"}]
    expected = {"validation_errors": errors, "conversation_data": REFERRAL, "previous_state": "absent"}
    holds(session.say(message), AT_NAME | expected)


def test_get_state(session):
    session.say("John Doe")
    body = session.get()
    holds(
        body,
        AT_EMAIL
        | {
            "context": {"user_id": "user-123"} | CONTEXT,
            "conversation_data": REFERRAL | {"name": "John Doe"},
        },
    )
    left, current = body["state_history"]
    assert (left["state"], current["state"], current["exited_at"]) == ("ask_name", "ask_email", None)
    assert moment(left, "entered_at") < moment(left, "exited_at") == moment(current, "entered_at")
    assert session.get() == body


@pytest.mark.parametrize(
    ("request_body", "kept"),
    [(None, {"name": "John Doe"}), ({"clear_data": False}, {"name": "John Doe"}), ({"clear_data": True}, {})],
)
def test_reset_can_be_undone(session, request_body, kept):
    session.say("John Doe")
    body = session.reset(request_body)
    holds(body, AT_NAME | {"conversation_data": REFERRAL | kept, "reset_at": body["updated_at"]})
    session.travel("undo")
    holds(session.get(), AT_EMAIL | {"conversation_data": REFERRAL | {"name": "John Doe"}})


def test_a_repeated_idempotency_key_returns_the_first_result(server, session):
    send = {"json": {"message": "John Doe"}, "headers": {"Idempotency-Key": "once"}}
    assert (
        server.http.post(f"{session.url}/messages", **send).json()
        == server.http.post(f"{session.url}/messages", **send).json()
    )


@pytest.mark.parametrize(
    ("body", "details"),
    [
        ({"user_id": "u"}, {"field": "flow_id", "error": "required"}),
        ({"flow_id": "f", "user_id": "u", "initial_data": []}, {"field": "initial_data", "error": "type"}),
        (None, {"field": "body", "error": "required"}),
    ],
)
def test_validation_error(server, body, details):
    response = server.http.post("/api/v1/conversations", json=body)
    assert response.status_code == 400
    holds(
        response.json(),
        {"error": "validation_error", "message": "Invalid request body", "details": [details]},
    )


@pytest.mark.parametrize(("method", "route"), [("GET", ""), ("POST", "/messages"), ("POST", "/reset")])
def test_session_not_found(server, method, route):
    response = server.http.request(
        method, f"/api/v1/conversations/session-abc123def456{route}", json={"message": "x"}
    )
    body = {
        "error": "session_not_found",
        "message": "Session not found or expired",
        "session_id": "session-abc123def456",
    }
    assert (response.status_code, response.json()) == (404, body)


@pytest.mark.parametrize(
    "wanted", [{"flow_id": "absent", "flow_version": None}, FLOW | {"flow_version": "9.0.0"}]
)
def test_flow_not_found(server, wanted):
    response = server.http.post("/api/v1/conversations", json=wanted | {"user_id": "u"})
    assert (response.status_code, response.json()) == (
        404,
        {"error": "flow_not_found", "message": "Flow not found"} | wanted,
    )


def test_invalid_transition_still_extends_the_expiry(session):
    before = session.say("John Doe", "john.doe@example.com")
    assert session.say("invalid_response", status=400) == {
        "error": "invalid_transition",
        "message": "No valid transition found for current state and input",
        "session_id": session.id,
        "current_state": "confirm",
        "user_input": "invalid_response",
    }
    assert moment(session.get(), "expires_at") > moment(before, "expires_at")


@pytest.mark.every_backend
def test_expiry_and_clean_up(launch, monkeypatch):
    server = launch(flows_dir=EXAMPLES, sweep_seconds=0.05)
    idle, chatted, finished = FlowSession(server), FlowSession(server), FlowSession(server, user_id="ada")
    last = idle.say("John Doe")
    chatted.say("John Doe")
    finished.say("Ada", "ada@example.com", "yes")
    real = clock.now

    monkeypatch.setattr(clock, "now", lambda: real() + timedelta(minutes=16))
    gone = {
        "error": "session_expired",
        "message": "Session has expired",
        "session_id": idle.id,
        "expired_at": last["expires_at"],
    }
    assert idle.get(410) == idle.say("a@example.com", status=410) == idle.reset(status=410) == gone
    assert finished.get()["flow_completed"]
    chatted.travel("undo")
    chatted.get(410)
    assert server.client.chat("I want a refund", chatted.id).flow["flow_id"] == "return_request"
    chatted.travel("undo")
    chatted.get(410)
    assert server.client.chat("Ada", chatted.id).flow is None
    chatted.get(410)

    monkeypatch.setattr(clock, "now", lambda: real() + timedelta(hours=25))
    eventually(lambda: {server.http.get(session.url).status_code for session in (idle, finished)} == {404})
    chatted.get(410)
    counts = {
        row.state: (row.reached, row.expired, row.completed)
        for row in server.client.flows.stats("user_onboarding").states
    }
    assert counts == {
        "ask_name": (3, 1, 0),
        "ask_email": (2, 1, 0),
        "confirm": (1, 0, 0),
        "complete": (1, 0, 1),
    }
    assert server.client.flows.events().total == 1
    assert server.http.delete("/api/v1/users/ada").is_success
    assert server.client.flows.events().total == 0


def test_unauthorized_and_rate_limited(launch):
    limits = {"rate_limits": True, "rate_limit_session": "2/hour", "rate_limit_user": "5/hour"}
    server = launch(flows_dir=EXAMPLES, api_key="a-key-for-this-test-alone", **limits)
    first, second = FlowSession(server), FlowSession(server)
    refused = server.http.get(first.url, headers={"Authorization": "Bearer wrong"})
    assert refused.status_code == 401
    holds(refused.json(), {"error": "unauthorized", "message": "Invalid or missing authentication token"})

    first.say("A", "B")
    limited = server.http.get(first.url)
    assert limited.status_code == 429
    holds(
        limited.json(),
        {
            "error": "rate_limited",
            "message": "Too many requests",
            "retry_after": int(limited.headers["Retry-After"]),
        },
    )
    second.get()
    assert "RATE_LIMIT_USER" in second.get(429)["hint"]
    FlowSession(server, user_id="someone-else").get()


def test_a_failed_action_is_unavailable_and_changes_nothing(launch):
    with OutsideService() as service:
        server = launch(outbound_hosts=(service.host,))
        service.replies = [(500, {}, {}), (500, {}, {}), (200, {"id": 7}, {})]
        actions = [
            {"type": "set_context", "target": "crm.note", "value": "{{x}}"},
            {
                "type": "call_api",
                "target": service.url + "/t",
                "body": {"text": "{{x}}"},
                "result_field": "ticket",
            },
        ]
        server.client.flows.upload(
            ("f.yaml", flow_file({"q": ask(to="r", save_as="x"), "r": ask(actions=actions)}).encode())
        )
        session = FlowSession(server, "sample")
        body = session.say("hello", status=503)
        holds(
            body,
            {
                "error": "service_unavailable",
                "message": "Flow orchestrator temporarily unavailable",
                "retry_after": 5,
            },
        )
        assert "status 500" in body["hint"]
        assert "did not go through" in server.client.chat("hello", session.id).response
        holds(session.get(), {"current_state": "q", "conversation_data": {}})
        assert server.http.get(f"/v1/context/{session.id}/crm").status_code == 404

        assert session.say("hello")["conversation_data"] == {"x": "hello", "ticket": {"id": 7}}
        session.travel("undo")
        assert server.http.get(f"/v1/context/{session.id}/crm").status_code == 404
        session.travel("redo")
        assert "hello" in server.http.get(f"/v1/context/{session.id}/crm").text
        assert len(service.requests) == 3
        assert len({request.headers["Idempotency-Key"] for request in service.requests}) == 1
