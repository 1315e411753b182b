"""What a flow leaves to the conversation around it."""

from tests.support.dialogues import FlowSession, ask, flow_file
from tests.support.outside_service import OutsideService


def upload(server, states):
    server.client.flows.upload(("sample.yaml", flow_file(states).encode()))


def test_an_integer_past_64_bits_stays_a_number(server):
    upload(server, {"q": ask(to="r"), "r": ask("{{account}}")})
    session = FlowSession(server, "sample", initial_data={"account": 10**30 + 1})

    assert session.say("go")["message"]["text"] == str(10**30 + 1)
    assert session.get()["conversation_data"] == {"account": 10**30 + 1}


def test_two_answers_share_one_list_of_sources(launch):
    server = launch({"a.txt": "Refunds take five days.", "b.txt": "The kettle has a two-year warranty."})
    refunds, warranty = (
        {"type": "ai_response", "prompt_config": {"question": question}}
        for question in ("How long do refunds take?", "What warranty does the kettle have?")
    )
    upload(server, {"a": refunds | {"next": "b"}, "b": warranty | {"next": "done"}})

    opening = FlowSession(server, "sample").opening

    assert opening["answer"] == "Refunds take five days. [1]\n\nThe kettle has a two-year warranty. [2]"
    assert [source["source_file"] for source in opening["sources"]] == ["a.txt", "b.txt"]


def test_a_message_to_a_conversation_without_a_flow_is_moderated_once(launch, tmp_path):
    with OutsideService() as service:
        moderation = {"url": f"{service.url}/check", "when_down": "allow"}
        (tmp_path / "a.yaml").write_text(f"id: default\nguards: {{input: {{moderation: {moderation}}}}}")
        client = launch(agents_dir=tmp_path, outbound_hosts=[service.host]).client

        assert client.flows.send(client.agents.start(), "hello").flow_id is None
        assert len(service.requests) == 1
