import json
import socket
from itertools import cycle, pairwise

import pytest
from httpx_sse import EventSource
from hypothesis import given
from hypothesis import strategies as st
from websockets.sync.client import connect

from rejoinder.agents.responding.sentence_buffer import SentenceBuffer
from rejoinder.client import ApiError
from rejoinder.platform.search import split_sentences
from tests.support.chat_model import HANG, Fail, Say
from tests.support.documents import SHOP
from tests.support.servers import eventually

QUESTION = "How long do refunds take?"
TRUE = "Refunds take five working days after the parcel reaches the warehouse."
CARD = "The money goes back to the card that paid."
INVENTED = "Every customer also gets a voucher from Zanzibar Airlines."
STALLED = Say(TRUE, finish=None, ending="hang")


def test_only_checked_sentences_are_sent_and_they_add_up_to_the_reply(server, model):
    model.script(f"{TRUE} [3] {INVENTED} [1]\n\n{CARD}")
    *pieces, reply = server.client.chat_stream(QUESTION)
    assert pieces == [f"{TRUE} [1]", f"\n\n{CARD} [1]"]
    assert reply.response == "".join(pieces)
    assert reply.sources[0].content == f"{TRUE}\n{CARD}"


@pytest.mark.parametrize(
    "asking",
    [
        {"json": {"message": QUESTION, "stream": True}},
        {"json": {"message": QUESTION}, "headers": {"Accept": "text/event-stream"}},
    ],
)
def test_the_chat_route_streams_when_asked(server, model, asking):
    model.script(TRUE)
    with server.http.stream("POST", "/api/v1/chat", **asking) as response:
        assert [event.event for event in EventSource(response).iter_sse()] == ["delta", "done"]
        assert response.headers["X-Request-ID"]


def test_an_error_before_the_first_event_is_an_http_error(server):
    with pytest.raises(ApiError) as caught:
        next(server.client.chat_stream(QUESTION, agent_id="nobody"))
    assert (caught.value.status, caught.value.code) == (404, "Not Found")


@pytest.mark.parametrize("failure", [Fail(401), f"Sure! {INVENTED}"])
def test_a_fallback_is_streamed_too(server, model, failure):
    model.script(failure)
    *pieces, reply = server.client.chat_stream(QUESTION)
    assert (reply.written_by, "".join(pieces)) == ("fallback", reply.response)
    assert reply.response.startswith(TRUE)


def test_a_stream_cut_after_a_sentence_is_finished_from_the_documents(server, model):
    model.script(Say(f"{CARD} Refunds take five", finish=None, ending="reset"))
    *pieces, reply = server.client.chat_stream(QUESTION)
    assert (reply.written_by, "".join(pieces), len(model.requests)) == ("fallback", reply.response, 1)
    assert reply.response.startswith(f"{CARD} [1]\n\n{TRUE}")
    assert reply.response.endswith("[2]")
    assert TRUE in reply.sources[1].content


def assert_left_no_turn(server, model, session):
    assert model.hung_up_on.wait(20)
    model.script(TRUE)
    assert server.client.chat(QUESTION, session).conversation_turn == 1


def test_a_sentence_arrives_while_the_model_writes_and_a_drop_cancels_it(server, model):
    model.script(STALLED)
    stream = server.client.chat_stream(QUESTION, "dropped")
    assert next(stream) == f"{TRUE} [1]"
    stream.close()
    assert_left_no_turn(server, model, "dropped")


def test_a_drop_before_the_first_event_cancels_the_model(server, model):
    model.script(HANG)
    body = json.dumps({"message": QUESTION, "session_id": "early"})
    head = f"POST /api/v1/chat/stream HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n"
    with socket.create_connection(("127.0.0.1", server.settings["port"])) as raw:
        raw.sendall((head + body).encode())
        eventually(lambda: model.requests)
    assert_left_no_turn(server, model, "early")


def test_a_socket_streams_and_a_drop_cancels_the_model(server, model):
    model.script(STALLED)
    with connect(server.ws_url, proxy=None) as ws:
        ws.send(json.dumps({"type": "message", "content": QUESTION, "session_id": "ws", "stream": True}))
        delta = next(frame for frame in map(json.loads, ws) if frame["type"] == "delta")
        assert delta["content"] == f"{TRUE} [1]"
    assert_left_no_turn(server, model, "ws")


SENTENCES = [
    "Dr. Smith paid 4.50 euros.",
    "See e.g. the form at example.com for more. [1]",
    "Is it free? [1, 2]",
    "It is [2][3].",
    'She said "yes."',
    "It ships to the U.S. and Canada!",
    "退款需要五天。",
]


@given(st.lists(st.tuples(st.sampled_from(SENTENCES), st.sampled_from([" ", "\n", "\n\n"]))), st.data())
def test_sentences_do_not_depend_on_how_the_tokens_fall(parts, data):
    text = "".join(sentence + gap for sentence, gap in parts)
    cuts = sorted(data.draw(st.sets(st.integers(0, len(text)))) | {0, len(text)})
    buffer = SentenceBuffer()
    heard = [each for start, end in pairwise(cuts) for each in buffer.add(text[start:end])]
    heard += buffer.rest()
    assert [sentence for _, sentence in heard] == split_sentences(text)
    assert "".join(gap + sentence for gap, sentence in heard) == text.rstrip()


def test_guards_hold_for_a_stream_and_for_a_history_that_a_client_brings(launch, model, tmp_path):
    guards = "{mask: [card], input: {blocked_terms: [poker]}, output: {blocked_terms: [money]}}"
    (tmp_path / "default.yaml").write_text(f"id: default\nguards: {guards}")
    server = launch(SHOP, **model.settings, agents_dir=tmp_path)
    model.script(f"{TRUE} {CARD}")
    *pieces, reply = server.client.chat_stream(QUESTION)
    assert pieces == [f"{TRUE} [1]"]
    assert "money" not in reply.model_dump_json()

    said = ["My card is 4111 1111 1111 1111.", "Noted.", "I like poker.", "Noted.", QUESTION]
    messages = [{"role": role, "content": text} for role, text in zip(cycle(["user", "assistant"]), said)]
    completion = server.http.post("/v1/chat/completions", json={"model": "default", "messages": messages})
    assert completion.json()["choices"][0]["finish_reason"] == "content_filter"
    assert "My card is" in model.prompt
    assert "4111 1111" not in model.prompt
    assert "poker" not in model.prompt
