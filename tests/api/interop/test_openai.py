from concurrent.futures import ThreadPoolExecutor

import openai
import pytest

from tests.support.chat_model import Say, ScriptedModel
from tests.support.documents import SHOP

pytestmark = pytest.mark.every_backend

QUESTION = "How long do refunds take?"
TRUE = "Refunds take five working days after the parcel reaches the warehouse."
SIGN_UP = """
flow:
  name: sign_up
  version: "1.0.0"
  digressions: false
  triggers: [Sign me up]
  initial_state: name
  states:
    name: {type: question, message: 'Your name?', save_as: name, next: town}
    town: {type: question, message: {text: 'Your town?', quick_replies: [Oslo]}, save_as: town, next: done}
    done: {type: end, message: "{{name}} of {{town}}."}
"""


@pytest.fixture(scope="module")
def model():
    with ScriptedModel() as scripted:
        yield scripted


@pytest.fixture(scope="module")
def server(launch_for_module, model, tmp_path_factory):
    agents, flows = tmp_path_factory.mktemp("agents"), tmp_path_factory.mktemp("flows")
    (agents / "writer.yaml").write_text(f"id: writer\nmodel: {{name: 'openai:x', base_url: '{model.url}'}}")
    (flows / "sign_up.yaml").write_text(SIGN_UP)
    return launch_for_module(SHOP, api_key="k" * 32, agents_dir=agents, flows_dir=flows)


@pytest.fixture(scope="module")
def official(server):
    with openai.OpenAI(base_url=f"{server.url}/v1", api_key="k" * 32, max_retries=0) as client:
        yield client


def say(client, history, text, agent="default", **options):
    """Returns the completion, and the history that a client would now hold."""
    messages = [*history, {"role": "user", "content": text}]
    completion = client.chat.completions.create(model=agent, messages=messages, **options)
    return completion, [*messages, {"role": "assistant", "content": completion.choices[0].message.content}]


def test_agents_are_models(official):
    assert [model.id for model in official.models.list()] == ["default", "writer"]
    assert official.models.retrieve("writer").owned_by == "rejoinder"


def test_an_answer_carries_its_sources_as_text_and_as_data(official):
    completion, _ = say(
        official, [{"role": "system", "content": "Be a pirate."}], [{"type": "text", "text": QUESTION}]
    )
    (choice,) = completion.choices
    assert choice.message.content.startswith(TRUE)
    assert "\n\nSources:\n- [1] returns.md" in choice.message.content
    assert (choice.finish_reason, completion.sources[0]["source_file"]) == ("stop", "returns.md")
    assert completion.usage.total_tokens > 0


@pytest.mark.parametrize("agent", ["default", "writer"])
def test_a_stream_adds_up_to_the_same_answer(official, model, agent):
    model.script(f"{TRUE} The moon is made of Gouda. The money goes back to the card that paid.")
    whole, history = say(official, [], QUESTION, agent)
    with official.chat.completions.stream(
        model=agent, messages=history[:1], stream_options={"include_usage": True}
    ) as stream:
        chunks = [event.chunk for event in stream if event.type == "chunk"]
        final = stream.get_final_completion()
    assert final.choices[0].message.content == whole.choices[0].message.content
    assert "Gouda" not in final.choices[0].message.content
    assert (chunks[-2].sources, final.usage) == (whole.sources, whole.usage)


def test_limits_reach_the_model(official, model):
    model.script(Say(f"{TRUE} The money", finish="length"))
    completion, _ = say(official, [], QUESTION, "writer", max_completion_tokens=20, temperature=1.5)
    assert (model.requests[0]["max_tokens"], model.requests[0]["temperature"]) == (20, 1.5)
    assert completion.choices[0].finish_reason == "length"


def test_a_resent_history_is_one_conversation_so_a_flow_runs(official):
    first, history = say(official, [], "Sign me up", user="one")
    _, history = say(official, history, "Ann", user="one")
    assert history[-1]["content"] == "Your town?\n\nOptions: Oslo"
    last, history = say(official, history, "Oslo", user="one")
    assert (history[-1]["content"], last.session_id) == ("Ann of Oslo.", first.session_id)


def test_those_who_go_on_from_one_history_never_meet(official):
    _, start = say(official, [], "Sign me up", user="many")

    def finish(name):
        _, history = say(official, start, name, user="many")
        return say(official, history, "Oslo", user="many")[1][-1]["content"]

    names = ["Ann", "Bo", "Cy", "Di"]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(finish, names)) == [f"{name} of Oslo." for name in names]


def test_another_user_or_tenant_does_not_reach_a_conversation_by_its_history(server, official):
    first, history = say(official, [], "Sign me up", user="owner")
    key = server.http.post("/api/v1/keys", json={"tenant": "other"}).json()["key"]
    for client, user in ((official, "stranger"), (official.with_options(api_key=key), "owner")):
        completion, seen = say(client, history, QUESTION, user=user)
        assert completion.session_id != first.session_id
        assert "town" not in seen[-1]["content"]
    assert completion.sources == []


def test_a_repeated_request_gets_the_first_result(server, official):
    _, history = say(official, [], "Sign me up", user="twice")
    sessions = {
        say(official, history, "Ann", user="twice", extra_headers={"Idempotency-Key": "1"})[0].session_id
        for _ in range(2)
    }
    (session,) = sessions
    assert server.http.get(f"/api/v1/session/{session}/turns").json()["total"] == 2


def test_a_history_from_elsewhere_gives_a_follow_up_its_subject(official):
    history = [
        {"role": "user", "content": "Do you offer standard shipping?"},
        {"role": "assistant", "content": "We do."},
    ]
    assert "4 euros" in say(official, history, "How much does it cost?")[1][-1]["content"]


@pytest.mark.parametrize(
    ("changes", "error", "code"),
    [
        ({"model": "gpt-4"}, openai.NotFoundError, "model_not_found"),
        ({"model": "gpt-4", "stream": True}, openai.NotFoundError, "model_not_found"),
        ({"messages": []}, openai.BadRequestError, "invalid_request"),
        ({"messages": [{"role": "assistant", "content": "Hi"}]}, openai.BadRequestError, "invalid_request"),
        ({"messages": [{"role": "user", "content": " "}]}, openai.BadRequestError, "invalid_request"),
        (
            {"messages": [{"role": "user", "content": "x" * 10_001}]},
            openai.BadRequestError,
            "invalid_request",
        ),
        (
            {"messages": [{"role": "user", "content": [{"type": "image_url"}]}]},
            openai.BadRequestError,
            "invalid_request",
        ),
        ({"n": 2}, openai.BadRequestError, "invalid_request"),
        ({"extra_headers": {"Authorization": "Bearer wrong"}}, openai.AuthenticationError, "unauthorized"),
    ],
)
def test_errors_are_openais(official, changes, error, code):
    with pytest.raises(error) as caught:
        official.chat.completions.create(
            **{"model": "default", "messages": [{"role": "user", "content": "Hi"}]} | changes
        )
    assert caught.value.code == code


def test_rate_limits_hold(launch):
    server = launch(rate_limits=True, rate_limit_user="1/hour")
    with openai.OpenAI(base_url=f"{server.url}/v1", api_key="any", max_retries=0) as client:
        say(client, [], "Hi")
        with pytest.raises(openai.RateLimitError):
            say(client, [], "Hi")
