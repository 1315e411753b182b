from datetime import datetime, timedelta

import pytest

from tests.support.documents import SHOP

pytestmark = pytest.mark.every_backend
CHAT = "/api/v1/chat"


def test_an_answer_quotes_and_names_its_source(server):
    reply = server.http.post(CHAT, json={"message": "How long do refunds take?", "session_id": None}).json()

    assert "five working days" in reply["response"]
    assert "[1]" in reply["response"]
    assert (reply["has_relevant_content"], reply["conversation_turn"]) == (True, 1)
    assert datetime.fromisoformat(reply["timestamp"]).utcoffset() == timedelta(0)
    [source] = reply["sources"]
    assert source["source_file"] == "returns.md"
    assert "Refunds" in source["source_location"]
    assert 0 <= source["relevance_score"] <= 1
    assert source["content"] in server.http.get(f"/api/v1/documents/{source['id']}/text").text


@pytest.mark.parametrize(
    "body",
    [
        {
            "message": "What is forward kinematics?",
            "session_id": "session-12345",
            "require_sources": True,
            "temperature": 0.7,
            "max_tokens": 1000,
        },
        {
            "message": "How do I control a robotic arm?",
            "session_id": "session-67890",
            "temperature": 0.5,
            "max_tokens": 500,
        },
        {"message": "What is robot kinematics?", "temperature": 1, "max_tokens": 50.0, "unknown": "ignored"},
    ],
)
def test_what_the_documents_do_not_say_is_refused_without_sources(server, body):
    reply = server.http.post(CHAT, json=body).json()

    assert (reply["has_relevant_content"], reply["sources"]) == (False, [])
    assert reply["session_id"] == body.get("session_id", reply["session_id"])
    assert "documents" in reply["response"]


def test_a_greeting_is_returned_without_a_search(server):
    reply = server.client.chat("Hello!")

    assert reply.response.startswith("Hello")
    assert (reply.has_relevant_content, reply.sources, reply.score) == (False, [], None)


def test_a_session_keeps_its_history_until_it_is_deleted(server):
    first = server.client.chat("How long do refunds take?", "history")
    second = server.client.chat("Thanks", "history")

    session = server.http.get("/api/v1/session/history").json()
    history = session["conversation_history"]
    assert second.conversation_turn == 2
    assert [entry["role"] for entry in history] == ["user", "assistant"] * 2
    assert [entry["content"] for entry in history[:2]] == ["How long do refunds take?", first.response]
    assert history[1]["sources"][0]["source_file"] == "returns.md"
    assert session["created_at"] <= session["updated_at"]

    cleared = server.http.delete("/api/v1/session/history")
    assert cleared.json() == {"message": "Session cleared successfully", "session_id": "history"}
    for again in (server.http.get, server.http.delete):
        missing = again("/api/v1/session/history")
        assert (missing.status_code, missing.json()["error"]) == (404, "Not Found")
    assert server.client.chat("Hello", "history").conversation_turn == 1


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"message": ""}, "message"),
        ({"message": "x" * 10_001}, "message"),
        ({"message": 7}, "message"),
        ({"session_id": "two words"}, "session_id"),
        ({"session_id": "line\n"}, "session_id"),
        ({"session_id": ""}, "session_id"),
        ({"temperature": 1.01}, "temperature"),
        ({"temperature": "0.5"}, "temperature"),
        ({"max_tokens": 0}, "max_tokens"),
        ({"max_tokens": 4001}, "max_tokens"),
        ({"max_tokens": True}, "max_tokens"),
        ({"require_sources": "yes"}, "require_sources"),
    ],
)
def test_a_bad_field_is_named(server, change, field):
    response = server.http.post(CHAT, json={"message": "Hello"} | change)

    assert response.status_code == 400
    assert response.json()["error"] == "Bad Request"
    assert response.json()["details"]["field"] == field


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (b"", 400, "JSON object"),
        (b"[1]", 400, "JSON object"),
        (b"{}", 400, "Message field is required"),
        (b'{"message": " \\n"}', 400, "blank"),
        (b'{"message": ', 400, "not valid JSON"),
        (b'{"message": "caf\xe9"}', 400, "UTF-8"),
        (b'{"message": "\\ud800"}', 400, "not valid JSON"),
        (b'{"message": "a\\u0000b"}', 400, "NUL"),
        (b'{"message": "a", "x": ' + b"[" * 40 + b"]" * 40 + b"}", 400, "nested"),
        (b"[" * 100_000, 400, "nested"),
        (b" " * 1_000_001, 413, "1,000,000 bytes"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_body_is_refused_with_its_cause(server, body, status, cause):
    response = server.http.post(CHAT, content=body)

    assert response.status_code == status
    assert cause in response.json()["message"]


def test_the_longest_message_is_taken(server):
    assert server.client.chat("word " * 2000).conversation_turn == 1


def test_max_tokens_bounds_an_answer(server):
    whole = server.client.chat("How do I return an order?").response
    short = server.client.chat("How do I return an order?", max_tokens=15).response

    assert "post office" in whole
    assert len(short) < len(whole)


def test_a_repeated_idempotency_key_returns_the_first_result(server):
    first = server.client.chat("How much is shipping?", idempotency_key="once")

    assert server.client.chat("How much is shipping?", idempotency_key="once") == first
    assert server.client.chat("Hi", first.session_id, idempotency_key="twice").conversation_turn == 2
    assert server.client.chat("Hi", first.session_id, idempotency_key="twice").conversation_turn == 2
    assert len(server.client.sessions.get(first.session_id).conversation_history) == 4


def test_search_can_be_narrowed_by_knowledge_base_and_metadata(launch):
    server = launch()
    server.upload({"a.md": "The canteen opens at seven."}, knowledge_base="north", metadata='{"site": "a"}')
    server.upload({"b.md": "The canteen opens at nine."}, knowledge_base="south", metadata='{"site": "b"}')
    question = "When does the canteen open?"

    assert "nine" in server.client.chat(question, knowledge_bases=["south"]).response
    assert [s.source_file for s in server.client.chat(question, metadata={"site": "a"}).sources] == ["a.md"]
    assert not server.client.chat(question, knowledge_bases=["west"]).has_relevant_content


def test_a_rating_is_kept_with_its_turn(server):
    reply = server.client.chat("How much is shipping?")
    server.client.sessions.rate(reply.session_id, 1, "down", "Too short")

    [turn] = server.client.sessions.turns(reply.session_id).turns
    assert (turn.rating, turn.comment) == ("down", "Too short")
    feedback = f"/api/v1/session/{reply.session_id}/feedback"
    assert server.http.post(feedback, json={"turn": 2, "rating": "up"}).status_code == 404


def test_sessions_and_documents_outlast_a_restart(launch):
    server = launch(SHOP)
    server.client.chat("How much is shipping?", "kept")
    server.restart()

    reply = server.client.chat("How long is the kettle's warranty?", "kept")
    assert (reply.conversation_turn, reply.sources[0].source_file) == (2, "warranty.txt")
