import json

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from rejoinder.client import ClientError
from tests.support.documents import SHOP
from tests.support.servers import eventually

pytestmark = pytest.mark.every_backend
SIZES = """
flow:
  name: sizes
  version: "1.0.0"
  triggers: [choose a size]
  initial_state: ask
  states:
    ask:
      type: question
      message: {text: "Which size?", buttons: [{label: Small, value: s}], quick_replies: [No idea]}
      next: done
    done: {type: end, message: Thanks.}
"""


def frames(socket, count):
    return [socket.receive(30) for _ in range(count)]


def test_a_message_is_answered_and_stored(server):
    with connect(server.ws_url, proxy=None) as socket:
        socket.send(json.dumps({"type": "message", "content": "Hello", "session_id": "session-123"}))
        connected, typing, reply = (json.loads(socket.recv(30)) for _ in range(3))

    assert (connected["type"], connected["status"], typing["type"]) == ("status", "connected", "typing")
    assert (reply["type"], reply["sender"]) == ("message", "bot")
    stored = server.http.get("/api/conversations/session-123/history").json()["messages"][-1]
    assert (stored["content"], stored["timestamp"]) == (reply["content"], reply["timestamp"])


def test_sockets_on_one_conversation_stay_in_step(server):
    with server.client.socket() as sender, server.client.socket() as watcher:
        watcher.subscribe("shared")
        assert frames(watcher, 2)[-1].status == "subscribed"

        sender.send("How much is shipping?", "shared")
        reply = sender.reply(30)
        asked, answered = frames(watcher, 2)
        assert (asked.sender, asked.content, answered) == ("user", "How much is shipping?", reply)

        server.client.chat("Thanks", "shared")
        server.client.agents.undo("shared")
        sender.redo("shared")
        for socket in (sender, watcher):
            asked, _, undone, redone = frames(socket, 4)
            assert asked.content == "Thanks"
            assert (undone.status, undone.turn, undone.redo_available) == ("undone", 1, True)
            assert (redone.status, redone.turn, redone.messages[0]["content"]) == ("redone", 2, "Thanks")

        server.client.sessions.delete("shared")
        assert watcher.receive(30).status == "deleted"


def test_the_address_can_name_a_conversation_to_follow(server):
    with connect(f"{server.ws_url}?session_id=named", proxy=None) as socket:
        assert [json.loads(socket.recv(30))["status"] for _ in range(2)] == ["connected", "subscribed"]
        server.client.chat("Hello", "named")

        assert json.loads(socket.recv(30))["content"] == "Hello"


def test_messages_sent_together_are_answered_in_order(server):
    with server.client.socket() as socket:
        for text in ("How much is shipping?", "Hello", "How long do refunds take?"):
            socket.send(text, "ordered")
        replies = [socket.reply(30) for _ in range(3)]

    assert [reply.turn for reply in replies] == [1, 2, 3]
    assert "five working days" in replies[2].content


def test_a_streamed_reply_adds_up_to_the_message(server):
    with server.client.socket() as socket:
        socket.send("How much is shipping?", stream=True)
        _, _, delta, message = frames(socket, 4)

    assert (delta.type, delta.content) == ("delta", message.content)


@pytest.mark.parametrize(
    "frame",
    [
        "not json",
        "[]",
        b"\xff\xfe",
        "[" * 50_000,
        '{"type": "dance"}',
        '{"type": "message"}',
        '{"type": "message", "content": ""}',
        '{"type": "message", "content": "Hi", "session_id": "no spaces"}',
        '{"type": "undo"}',
        json.dumps({"type": "message", "content": "x" * 10_001}),
    ],
    ids=lambda frame: repr(frame)[:40],
)
def test_a_bad_frame_gets_an_error_and_the_socket_stays_open(server, frame):
    with connect(server.ws_url, proxy=None) as socket:
        socket.send(frame)
        socket.send(json.dumps({"type": "message", "content": "Hello"}))
        _, error, _, reply = (json.loads(socket.recv(30)) for _ in range(4))

    assert (error["type"], error["error"]) == ("error", "invalid_message")
    assert reply["sender"] == "bot"


def test_an_anonymous_chat_touches_no_disk_and_is_forgotten_when_idle(launch):
    server = launch(SHOP, anonymous_idle_seconds=1)

    with server.client.socket() as socket:
        socket.send("How long do refunds take, quokka?")
        socket.send("Thanks")
        first, second = socket.reply(30), socket.reply(30)
        assert socket.receive(30).status == "expired"
        socket.send("Hello")
        assert (first.turn, second.turn, socket.reply(30).turn) == (1, 2, 1)
        socket.send("Hello", bot_id="other")
        with pytest.raises(ClientError, match="default bot"):
            socket.reply(30)

    assert server.client.conversations.list().total == 0
    files = [file for file in server.settings["data_dir"].rglob("*") if file.is_file()]
    assert not any(b"quokka" in file.read_bytes() for file in files if file.stat().st_size < 10**7)


def test_a_page_of_another_origin_cannot_connect(server):
    with pytest.raises(InvalidStatus, match="403"):
        connect(server.ws_url, origin="https://elsewhere.example", proxy=None)


@pytest.mark.parametrize("anonymous_chat", [False, True])
def test_with_keys_a_socket_needs_a_token_unless_anonymous_chat_is_on(launch, anonymous_chat):
    server = launch(api_key="secret", anonymous_chat=anonymous_chat)
    token = server.client.keys.user_token("ann").token

    def last_word(socket, **frame):
        socket.send(json.dumps({"type": "message", "content": "Hello"} | frame))
        while (received := json.loads(socket.recv(30)))["type"] not in ("message", "error"):
            pass
        return received.get("error", "answered")

    with connect(server.ws_url, proxy=None) as socket:
        assert last_word(socket) == ("answered" if anonymous_chat else "unauthorized")
        assert last_word(socket, session_id="anns") == "unauthorized"
        assert last_word(socket, session_id="anns", token="wrong") == "unauthorized"
        assert last_word(socket, session_id="anns", token=token) == "answered"
        assert last_word(socket, session_id="anns") == "answered"
    assert server.client.agents.get("anns").user_id == "ann"


def test_buttons_and_quick_replies_are_suggested_to_every_socket(launch, tmp_path):
    (tmp_path / "sizes.yaml").write_text(SIZES)
    server = launch(flows_dir=tmp_path)

    with server.client.socket() as sender, server.client.socket() as watcher:
        watcher.subscribe("sized")
        frames(watcher, 2)
        sender.send("choose a size", "sized")
        suggested = frames(sender, 4)[-1]
        assert (suggested.type, suggested.suggestions) == ("suggestion", ["Small", "No idea"])
        assert suggested.buttons[0]["value"] == "s"
        assert frames(watcher, 3)[-1] == suggested


def test_a_message_is_stored_though_its_socket_closes_at_once(server):
    with server.client.socket() as socket:
        socket.send("Hello", "hasty")
        socket.send("Thanks", "hasty")

    eventually(lambda: server.http.get("/api/v1/session/hasty/turns").json().get("total") == 2)


def test_a_socket_follows_its_address_once_identified_until_it_is_someone_elses(launch):
    server = launch({"code.txt": "The door code is 4711."}, api_key="secret")
    keys = server.client.keys

    with connect(f"{server.ws_url}?session_id=anns", proxy=None) as socket:

        def hear(count, **frame):
            if frame:
                socket.send(json.dumps(frame))
            heard = [json.loads(socket.recv(30)) for _ in range(count)]
            return [frame.get("status") or frame.get("content") for frame in heard]

        assert hear(3, type="auth", token=keys.user_token("ann").token)[1:] == ["authenticated", "subscribed"]
        hear(1, type="auth", token=keys.user_token("ann").token)
        server.client.chat("Hello", "anns", user_id="ann")
        assert hear(2)[0] == "Hello"
        assert "4711" in hear(2, type="message", content="What is the door code?")[1]

        hear(1, type="auth", token=keys.create("other", "chat").key)
        server.client.chat("Thanks", "anns", user_id="ann")
        typing, reply = hear(2, type="message", content="What is the door code?")
        assert typing is None
        assert "4711" not in reply


def test_a_socket_hears_that_its_user_was_erased(server):
    with server.client.socket() as socket:
        socket.send("Hello", "erased", user_id="gone")
        socket.reply(30)
        server.client.users.erase("gone")
        assert socket.receive(30).status == "deleted"


def test_a_socket_that_never_identifies_itself_is_closed(launch, monkeypatch):
    monkeypatch.setattr("rejoinder.api.socket.connection._RECHECK_SECONDS", 0.1)

    with connect(launch(api_key="secret").ws_url, proxy=None) as socket:
        socket.recv(30)
        with pytest.raises(ConnectionClosed, match="No token"):
            socket.recv(30)
