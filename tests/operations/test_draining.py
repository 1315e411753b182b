import signal
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from rejoinder.client import ClientError
from tests.operations.processes import assert_try_later, chat, messages_in, start_flow
from tests.support.servers import ServerProcess, eventually


def refuses_connections(server):
    try:
        httpx.get(f"{server.url}/health", timeout=60, trust_env=False)
    except httpx.TransportError:
        return True
    return False


def test_sigterm_lets_requests_streams_and_sockets_finish_their_turns(gate, launch, tmp_path):
    settings = gate.settings | {"data_dir": tmp_path / "data"}
    with ServerProcess(settings, tmp_path / "log") as server, ThreadPoolExecutor(2) as pool:
        plain, streamed, on_socket = sessions = [start_flow(server, "held") for _ in range(3)]
        reply = pool.submit(chat, server, "A-1", plain)
        stream = pool.submit(
            server.http.post, "/api/v1/chat/stream", json={"message": "A-1", "session_id": streamed}
        )
        with pytest.raises(ClientError, match="1012"), server.client.socket() as socket:  # noqa: PT012
            socket.send("A-1", on_socket)
            eventually(lambda: len(gate.waiting) == 3)
            server.process.send_signal(signal.SIGTERM)
            eventually(lambda: refuses_connections(server))
            socket.send("Too late", on_socket)
            gate.opened.set()
            heard = socket.reply(30).content
            socket.reply(30)
        assert heard == reply.result().json()["response"] == "Found it."
        assert "Found it." in stream.result().text
        assert server.process.wait(30) == 0

    after = launch(**settings)
    assert [messages_in(after, session) for session in sessions] == [["A-1"]] * 3


def test_a_turn_that_outlasts_the_drain_gets_503_and_leaves_nothing(gate, launch):
    server = launch(**gate.settings, drain_seconds=1)
    session = start_flow(server, "held")
    with ThreadPoolExecutor(1) as pool:
        reply = pool.submit(chat, server, "A-1", session)
        eventually(lambda: gate.waiting)
        server.restart()
    assert_try_later(reply.result(), "shutting down")
    assert messages_in(server, session) == []
    gate.opened.set()
    assert chat(server, "A-1", session).json()["response"] == "Found it."
