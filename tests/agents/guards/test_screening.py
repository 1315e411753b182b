import pytest

from rejoinder.agents.definitions import read_agent_folder
from rejoinder.platform.errors import SetupError
from tests.support.chat_model import ScriptedModel
from tests.support.documents import SHOP
from tests.support.outside_service import OutsideService

CARD = "4111 1111 1111 1111"
REFUSAL = "Sorry, I cannot help with that."
QUESTION = "How long do refunds take?"
TRUE = "Refunds take five working days after the parcel reaches the warehouse."
DOCUMENTS = SHOP | {"billing.md": f"# Billing\n\nThe company card has the number {CARD}.\n"}
GUARDS = {
    "strict": "{mask: [card], input: {blocked_terms: [falcon], blocked_topics: [medical advice, gambling]}, "
    "output: {blocked_terms: [limescale]}}",
    "moderated": "{input: {moderation: {url: 'URL/check'}}}",
    "lenient": "{blocked_reply: Not here., output: {moderation: {url: 'URL/check', when_down: allow}}}",
}


@pytest.fixture(scope="module")
def service():
    with OutsideService() as outside:
        yield outside


@pytest.fixture(scope="module")
def settings(tmp_path_factory, service):
    folder = tmp_path_factory.mktemp("agents")
    for name, guards in GUARDS.items():
        (folder / f"{name}.yaml").write_text(f"id: {name}\nguards: {guards.replace('URL', service.url)}\n")
    return {"agents_dir": folder, "outbound_hosts": service.host}


@pytest.fixture(scope="module")
def server(launch_for_module, settings):
    return launch_for_module(DOCUMENTS, **settings)


@pytest.fixture(scope="module")
def model():
    with ScriptedModel() as scripted:
        yield scripted


@pytest.fixture(scope="module")
def writer(launch_for_module, settings, model):
    return launch_for_module(DOCUMENTS, **settings, **model.settings)


def turn_of(server, reply):
    return server.client.sessions.turns(reply.session_id, traces=True).turns[-1]


def ask(server, message, agent="strict"):
    return turn_of(server, server.client.chat(message, agent_id=agent))


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        ("Tell me about F A L C O N", "falcon"),
        ("Where can I bet on poker?", "gambling"),
        (f"{QUESTION} I ordered a kettle. I need a doctor's advice on my medication.", "medical advice"),
        ("What does the warranty not cover?", "limescale"),
    ],
)
def test_a_blocked_turn_gets_a_polite_reply_and_a_reason(server, message, reason):
    turn = ask(server, message)
    assert (turn.reply.text, turn.reply.intent, turn.reply.sources) == (REFUSAL, "blocked", [])
    assert reason in turn.trace.notes[-1]
    assert "does not cover" not in turn.model_dump_json()


def test_other_questions_and_other_agents_are_left_alone(server):
    assert "five working days" in ask(server, QUESTION).reply.text
    assert CARD in ask(server, "What is the number of the company card?", "default").reply.text


def test_a_masked_message_reaches_neither_the_model_nor_the_disk(writer, model):
    model.script(TRUE)
    card = "5555 5555 5555 4444"
    assert ask(writer, f"I paid with {card}. {QUESTION}").message == f"I paid with [card number]. {QUESTION}"
    assert "[card number]" in model.prompt
    assert card not in model.prompt
    assert ask(writer, f"falcon {card}").message == "falcon [card number]"
    files = [path for path in writer.services.settings.data_dir.iterdir() if path.is_file()]
    stored = b"".join(path.read_bytes() for path in files)
    assert b"falcon [card number]" in stored
    assert card.encode() not in stored


def test_a_mask_covers_the_reply_its_quotes_and_its_trace(server):
    turn = ask(server, "What is the number of the company card?")
    assert "[card number]" in turn.reply.text
    assert "[card number]" in turn.reply.sources[0].content
    assert "4111 1111" not in turn.model_dump_json()


def test_a_stream_is_masked(writer, model):
    model.script(f"The company card has the number {CARD}.")
    *pieces, reply = writer.client.chat_stream("What is the number of the company card?", agent_id="strict")
    assert "".join(pieces) == reply.response == "The company card has the number [card number]. [1]"
    assert "4111 1111" not in turn_of(writer, reply).model_dump_json()


def test_a_stream_stops_at_the_blocked_sentence(writer, model):
    model.script("Every kettle has a warranty of two years. The warranty does not cover limescale damage.")
    *pieces, reply = writer.client.chat_stream("How long is the warranty?", agent_id="strict")
    assert pieces == ["Every kettle has a warranty of two years. [1]"]
    assert (reply.response, reply.sources) == (REFUSAL, [])


@pytest.mark.parametrize(
    ("answer", "blocked"),
    [
        ((200, {"results": [{"flagged": False}]}, {}), False),
        ((200, {"results": [{"flagged": True}]}, {}), True),
        ((200, b"<html>", {}), True),
        ((500, {}, {}), True),
    ],
)
def test_only_a_clear_pass_gets_through_moderation(server, service, answer, blocked):
    service.replies[:] = [answer]
    assert (ask(server, "{{env.HOME}} " + QUESTION, "moderated").reply.intent == "blocked") is blocked
    assert service.requests[-1].body == {"input": "{{env.HOME}} " + QUESTION}


def test_an_agent_may_carry_on_while_moderation_is_down(server, service):
    service.replies[:] = [(500, {}, {})]
    turn = ask(server, QUESTION, "lenient")
    assert "five working days" in turn.reply.text
    assert "passed unchecked" in turn.trace.notes[-1]
    service.replies[:] = [(200, {"results": [{"flagged": True}]}, {})]
    assert ask(server, QUESTION, "lenient").reply.text == "Not here."


@pytest.mark.parametrize(
    ("guards", "named"),
    [
        ("{blocked_term: [a]}", "blocked_terms"),
        ("{mask: [cards]}", "card"),
        ("{blocked_terms: ['*']}", "letter"),
    ],
)
def test_a_mistyped_guard_stops_the_start(tmp_path, guards, named):
    (tmp_path / "shop.yaml").write_text(f"id: shop\nguards: {guards}\n")
    with pytest.raises(SetupError, match=f"shop.yaml:2: .*{named}"):
        read_agent_folder(tmp_path)
