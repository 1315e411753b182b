import asyncio

import pytest

from rejoinder.agents.answering import Answerer
from tests.support.chat_model import HANG, Fail, Say, call, last_turn
from tests.support.documents import SHOP
from tests.support.servers import free_port

QUESTION = "How long do refunds take?"
TRUE = "Refunds take five working days after the parcel reaches the warehouse."
CARD = "The money goes back to the card that paid."

PASSING = {
    "500": Fail(500),
    "503": Fail(503),
    "429": Fail(429, headers={"Retry-After": "0"}),
    "empty": Say(""),
    "blank": Say(" \n"),
    "closed early": Say(f"{CARD} Refunds take", finish=None, ending="close"),
    "reset": Say(f"{CARD} Refunds take", finish=None, ending="reset"),
    "broken arguments": Say(calls=[("search", '{"query": "refu')]),
    "wrong arguments": call("search", query=7),
    "unknown tool": call("launch_rocket"),
    "nameless tool": Say(calls=[("", "[]")]),
}


def assert_fell_back(reply):
    assert (reply.written_by, reply.fallback_reason, reply.has_relevant_content) == (
        "fallback",
        "model_failed",
        True,
    )
    assert reply.response.startswith(TRUE)
    assert reply.sources[0].source_file == "returns.md"


@pytest.mark.parametrize("failure", PASSING.values(), ids=PASSING)
def test_one_failure_is_retried_and_leaves_no_mark(server, model, failure):
    model.script(failure, TRUE)
    reply = server.client.chat(QUESTION)
    assert (reply.response, reply.written_by, len(model.requests)) == (f"{TRUE} [1]", "model", 2)


@pytest.mark.parametrize("failure", PASSING.values(), ids=PASSING)
def test_a_lasting_failure_gives_the_quoted_answer_after_three_tries(server, model, failure):
    model.script(failure)
    assert_fell_back(server.client.chat(QUESTION))
    assert len(model.requests) == 3


@pytest.mark.parametrize(
    "failure",
    [Fail(401, "bad key sk-123"), Fail(404), Fail(400), Fail(429, headers={"Retry-After": "3600"})],
    ids=lambda failure: str(failure.status),
)
def test_what_will_not_pass_is_not_retried(server, model, failure):
    model.script(failure)
    reply = server.client.chat(QUESTION)
    assert_fell_back(reply)
    (attempt,) = last_turn(server, reply.session_id)["trace"]["model"]["attempts"]
    assert str(failure.status) in attempt["outcome"]
    assert failure.message not in attempt["outcome"]


def test_retry_after_is_waited_out(server, model):
    model.script(Fail(429, headers={"Retry-After": "1"}), TRUE)
    assert server.client.chat(QUESTION).written_by == "model"
    assert model.times[1] - model.times[0] >= 0.99


def test_silence_is_tried_twice_and_hung_up_on(launch, model):
    server = launch(SHOP, **model.settings, model_timeout_seconds=1.5)
    model.script(HANG)
    reply = server.client.chat(QUESTION)
    assert_fell_back(reply)
    attempts = last_turn(server, reply.session_id)["trace"]["model"]["attempts"]
    assert ["timed out" in attempt["outcome"] for attempt in attempts] == [True, True]
    assert model.hung_up_on.wait(20)


def test_the_model_is_given_up_before_the_turn_would_be(launch, model, monkeypatch):
    retrieve = Answerer.retrieve

    async def retrieve_for_over_a_fifth_of_the_turn(*arguments, **options):
        await asyncio.sleep(4)
        return await retrieve(*arguments, **options)

    monkeypatch.setattr(Answerer, "retrieve", retrieve_for_over_a_fifth_of_the_turn)
    # The fallback must fit in the last fifth of this.
    server = launch(SHOP, **model.settings, turn_timeout_seconds=15, model_timeout_seconds=60)
    model.script(HANG)
    assert_fell_back(server.client.chat(QUESTION))


def test_a_server_that_is_down(launch):
    server = launch(
        SHOP, model="openai:x", model_base_url=f"http://127.0.0.1:{free_port()}/v1", model_attempts=1
    )
    assert_fell_back(server.client.chat(QUESTION))


def test_endless_tool_calls_are_cut_off(server, model):
    model.script(call("search", query="refunds"))
    assert_fell_back(server.client.chat(QUESTION))
    assert len(model.requests) == 5


@pytest.mark.parametrize(
    "reply",
    [
        Say(TRUE, as_json=True),
        Say(TRUE, finish=None),
        Say(TRUE, ending="close"),
        f"<think>Hm. 9?</think>\n{TRUE}",
        TRUE + "\0",
    ],
    ids=["plain JSON", "no finish reason", "no [DONE]", "thoughts", "NUL"],
)
def test_a_servers_habits_cost_no_second_call(server, model, reply):
    model.script(reply)
    assert server.client.chat(QUESTION).response == f"{TRUE} [1]"
    assert len(model.requests) == 1


def test_a_model_that_never_stops_is_stopped(server, model):
    model.script(Say(f"{TRUE} " * 20, finish=None, ending="hang"))
    assert server.client.chat(QUESTION, max_tokens=30).response == f"{TRUE} [1]"
    assert model.hung_up_on.wait(20)


def test_what_a_server_rejects_is_left_out_from_then_on(launch, model):
    def picky(request):
        if "tools" in request:
            return Fail(400, "this model does not support tools")
        return Fail(400, "Unsupported value: 'temperature'") if "temperature" in request else TRUE

    server = launch(SHOP, **model.settings)
    for calls in (3, 1):
        model.script(picky)
        assert server.client.chat(QUESTION, temperature=0.3).written_by == "model"
        assert len(model.requests) == calls


def test_a_prompt_that_is_too_long_is_shortened(server, model):
    model.script(Fail(400, "This model's maximum context length is 2048 tokens"), TRUE)
    assert server.client.chat(f"{'I have a parcel here. ' * 300}{QUESTION}").written_by == "model"
    first, second = (len(request["messages"][-1]["content"]) for request in model.requests)
    assert second < 0.6 * first
    assert model.prompt.endswith(QUESTION)
