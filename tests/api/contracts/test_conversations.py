import base64

import pytest
from sqlmodel import select

from rejoinder.client import ApiError
from rejoinder.platform.tables.documents import Document

pytestmark = pytest.mark.every_backend
BASE = "/api/conversations"
QUESTION = "What is the code of the safe?"


@pytest.fixture
def note(tmp_path):
    path = tmp_path / "note.txt"
    path.write_text("The code of the safe is 4711.")
    return path


def stored_names(server):
    with server.services.stores.database.transaction(writing=False) as session:
        return list(session.exec(select(Document.name)))


def test_start_send_and_history(server):
    started = server.http.post(f"{BASE}/start", json={"bot_id": "default", "initial_message": "Hello"}).json()
    conversation = started["conversation_id"]
    sent = server.http.post(
        f"{BASE}/{conversation}/messages", json={"content": "How much is shipping?", "attachments": []}
    ).json()
    history = server.http.get(f"{BASE}/{conversation}/history").json()

    assert (started["session_id"], started["status"]) == (conversation, "active")
    assert sent["status"] == "delivered"
    assert "4 euros" in sent["reply"]["content"]
    assert [message["sender"] for message in history["messages"]] == ["bot", "user", "bot", "user", "bot"]
    asked = history["messages"][3]
    assert (asked["id"], asked["timestamp"]) == (sent["message_id"], sent["timestamp"])
    assert history["messages"][4] == sent["reply"]
    assert history["has_more"] is False


@pytest.mark.parametrize("limit", [1, 2, 5])
def test_pages_in_either_direction_hold_each_message_once(server, limit):
    conversations = server.client.conversations
    conversation = conversations.start().conversation_id
    for _ in range(6):
        conversations.send(conversation, "hi")
    everything = conversations.history(conversation).messages

    page = conversations.history(conversation, limit=limit)
    backwards = page.messages
    while page.has_more:
        page = conversations.history(conversation, limit=limit, before=backwards[0].timestamp)
        backwards = page.messages + backwards
    forwards, more = everything[:1], True
    while more:
        page = conversations.history(conversation, limit=limit, after=forwards[-1].timestamp)
        forwards, more = forwards + page.messages, page.has_more

    assert len(everything) == 13
    assert backwards == forwards == everything


def test_a_page_holds_fifty_messages_and_at_most_a_hundred(server):
    for _ in range(51):
        server.client.chat("hi", "long")

    sizes = [
        len(server.http.get(f"{BASE}/long/history{query}").json()["messages"]) for query in ("", "?limit=500")
    ]
    assert sizes == [50, 100]
    assert server.http.get(f"{BASE}/long/history?before=2024-01-15T10:00:00+02:00").json()["messages"] == []


def test_a_user_lists_and_archives_their_own_conversations(server):
    conversations = server.client.conversations
    older, newer = (conversations.start(initial_message="Thank you!", user_id="lister") for _ in range(2))
    conversations.set_status(older.conversation_id, "archived")

    def listed(**filters):
        page = conversations.list(user_id="lister", **filters)
        return [summary.id for summary in page.conversations], page.total

    assert listed() == ([newer.conversation_id, older.conversation_id], 2)
    assert listed(limit=1, offset=1) == ([older.conversation_id], 2)
    assert listed(status="archived") == ([older.conversation_id], 1)
    assert listed(status="active", bot_id="default") == ([newer.conversation_id], 1)
    assert listed(bot_id="bot-123") == ([], 0)
    summary = conversations.list(user_id="lister").conversations[0]
    assert (summary.bot_name, summary.last_message) == ("Rejoinder", newer.reply.content)


def test_error_codes(server):
    conversation = server.client.conversations.start(user_id="owner").conversation_id

    def outcome(response):
        return response.status_code, response.json()["error"]

    assert outcome(server.http.post(f"{BASE}/{conversation}/messages", json={})) == (400, "invalid_message")
    assert outcome(server.http.get(f"{BASE}/{conversation}/history?before=noon")) == (400, "invalid_message")
    assert outcome(server.http.get(f"{BASE}/{conversation}/history?user_id=other")) == (403, "forbidden")
    assert outcome(server.http.post(f"{BASE}/none/messages", json={"content": "Hi"})) == (404, "not_found")
    assert outcome(server.http.post(f"{BASE}/start", json={"bot_id": "bot-123"})) == (404, "not_found")


def test_an_inline_file_is_searchable_in_its_conversation_alone(server, note):
    client = server.client
    conversation = client.conversations.start().conversation_id

    reply = client.conversations.send(conversation, QUESTION, attachments=[note]).reply

    assert "4711" in reply.content
    assert client.chat(QUESTION, conversation).has_relevant_content
    assert not client.chat(QUESTION).has_relevant_content
    assert "note.txt" not in server.http.get("/api/v1/documents").text
    with pytest.raises(ApiError, match="No document has the id"):
        client.conversations.send(client.agents.start(), QUESTION, attachments=[reply.sources[0].id])

    fork = client.agents.fork(conversation)
    client.agents.undo(conversation)
    client.agents.undo(conversation)
    assert not client.chat(QUESTION, conversation).has_relevant_content
    client.sessions.delete(conversation)
    assert client.chat(QUESTION, fork).has_relevant_content
    client.sessions.delete(fork)
    assert "note.txt" not in stored_names(server)


def test_a_document_can_be_attached_by_its_id(server):
    [file] = server.upload({"vault.md": "The vault opens at dawn."}, knowledge_base="private")["files"]
    conversation = server.client.agents.start()
    server.client.conversations.send(conversation, "Hi", attachments=[file["document_id"]])

    assert server.client.chat(
        "When does the vault open?", conversation, knowledge_bases=["default"]
    ).has_relevant_content
    server.client.sessions.delete(conversation)
    assert "vault.md" in stored_names(server)


@pytest.mark.parametrize(
    ("content", "message", "cause"),
    [
        ("not base64!", "Hi", "base64"),
        ("", "Hi", "lost.txt"),
        (base64.b64encode(b"Some text.").decode(), " ", "blank"),
    ],
)
def test_a_refused_message_leaves_no_attachment(server, content, message, cause):
    conversation = server.client.agents.start()
    body = {"content": message, "attachments": [{"name": "lost.txt", "content_base64": content}]}

    response = server.http.post(f"{BASE}/{conversation}/messages", json=body)

    assert response.status_code == 400
    assert cause in response.json()["message"]
    assert "lost.txt" not in stored_names(server)


@pytest.mark.parametrize("body", [None, {"bot_id": None, "initial_message": ""}, {"initial_message": " "}])
def test_a_start_needs_neither_a_bot_nor_a_message(server, body):
    started = server.http.post("/api/conversations/start", json=body)

    assert (started.status_code, started.json()["reply"]) == (200, None)
