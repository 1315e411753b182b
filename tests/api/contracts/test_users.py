import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from rejoinder.platform.tables.context import ContextDocument
from tests.support.chat_model import ScriptedModel
from tests.support.documents import SHOP
from tests.support.servers import eventually

pytestmark = pytest.mark.every_backend
REMEMBERED = {"colour": {"value": "teal", "scope": "longTerm"}}


def test_memory_is_read_changed_and_erased(server):
    users = server.client.users
    conversation = server.client.agents.start(user_id="mia", context=REMEMBERED)

    assert users.remember("mia", {"size": "M"}) == {"colour": "teal", "size": "M"}
    assert users.remember("mia", {"colour": None}) == users.memory("mia") == {"size": "M"}
    assert list(server.client.agents.get(conversation).conversation_properties) == ["size"]
    users.forget("mia")
    assert users.memory("mia") == {}


@pytest.mark.parametrize(
    "erase",
    [lambda users, user: users.forget(user), lambda users, user: users.remember(user, {"colour": None})],
)
def test_neither_undo_nor_redo_brings_back_what_was_erased(server, erase, request):
    agents, user = server.client.agents, request.node.name
    conversation = agents.start(user_id=user, context=REMEMBERED)
    agents.send(conversation, "Hi", context={"colour": {"value": "red", "scope": "longTerm"}})
    erase(server.client.users, user)

    agents.undo(conversation)
    assert server.client.users.memory(user) == {}
    agents.redo(conversation)
    assert server.client.users.memory(user) == {}


def test_all_that_is_stored_about_a_user_is_exported_and_erased(server, tmp_path):
    client = server.client
    (tmp_path / "cv.txt").write_text("I am a zookeeper.")
    conversation = client.agents.start(user_id="zed", context=REMEMBERED)
    client.conversations.send(conversation, "Hello", attachments=[tmp_path / "cv.txt"])
    client.chat("Thanks", conversation)
    client.agents.undo(conversation)
    client.context.merge(conversation, "cart", {"items": 2}, 600)
    server.http.post(
        "/v1/context/no-conversation/n?user_id=zed", json={"ttlSeconds": 600, "payload": {"a": 1}}
    )
    bystander = client.agents.start(user_id="other", context=REMEMBERED)

    export = client.users.export("zed")

    [exported] = export.conversations
    assert export.properties == {"colour": "teal"}
    assert [turn.message for turn in exported.turns] == [None, "Hello"]
    assert [turn.message for turn in exported.undone_turns] == ["Thanks"]
    assert [(file["name"], file["text"].strip()) for file in exported.attachments] == [
        ("cv.txt", "I am a zookeeper.")
    ]
    assert {document.namespace for document in export.context} == {"cart", "n"}

    client.users.erase("zed")

    assert client.users.export("zed").model_dump() == {
        "user_id": "zed",
        "properties": {},
        "conversations": [],
        "context": [],
        "flow_events": [],
    }
    assert client.context.get(conversation, "cart") is None
    assert client.agents.get(bystander).conversation_properties["colour"].value == "teal"


def test_an_id_with_a_slash_reaches_its_own_user_and_no_other(server):
    users = server.client.users
    for user in ("org", "org/memory"):
        server.client.agents.start(user_id=user, context=REMEMBERED)

    assert server.http.delete("/api/v1/users/org%2Fmemory").status_code == 400
    assert len(users.export("org/memory").conversations) == 1
    users.erase("org/memory")
    assert (users.memory("org/memory"), users.memory("org")) == ({}, {"colour": "teal"})


def test_a_fork_holds_no_file_that_was_attached_after_its_turn(server, tmp_path):
    client = server.client
    conversation = client.agents.start(user_id="forker")
    for name in ("early.txt", "late.txt"):
        (tmp_path / name).write_text("A note.")
        client.conversations.send(conversation, "Hello", attachments=[tmp_path / name])
    client.agents.fork(conversation, 1)
    client.sessions.delete(conversation)

    [fork] = client.users.export("forker").conversations
    assert [file["name"] for file in fork.attachments] == ["early.txt"]


def test_a_property_holds_an_integer_of_any_size(server):
    conversation = server.client.agents.start(context={"card": [10**30]})

    assert server.client.agents.get(conversation).conversation_properties["card"].value == [10**30]


def test_an_erased_user_leaves_nothing_in_the_data_folder(server, tmp_path):
    (tmp_path / "quokka.txt").write_text("I keep a quokka.")
    conversation = server.client.agents.start(user_id="quokka", context={"pet": "quokka"})
    server.client.conversations.send(conversation, "Is it a quokka?", attachments=[tmp_path / "quokka.txt"])

    server.client.users.erase("quokka")

    files = [file for file in server.settings["data_dir"].rglob("*") if file.is_file()]
    assert [file.name for file in files if b"quokka" in file.read_bytes()] == []


def test_a_user_who_is_being_erased_can_start_no_conversation(launch):
    may_reply = threading.Event()
    with ScriptedModel() as model, ThreadPoolExecutor() as threads:
        server = launch(SHOP, api_key="a-long-enough-admin-key", **model.settings)
        model.script(lambda _: may_reply.wait(60) and "Refunds take five working days.")
        as_ann = {"Authorization": f"Bearer {server.client.keys.user_token('ann').token}"}
        # A running turn holds the erasure half-way.
        question = {"message": "How long do refunds take?"}
        asking = threads.submit(server.http.post, "/api/v1/chat", json=question, headers=as_ann)
        eventually(lambda: model.requests)
        erasing = threads.submit(server.client.users.erase, "ann")
        try:
            eventually(lambda: server.http.get("/api/v1/session/any", headers=as_ann).status_code == 401, 30)
            assert not erasing.done()
        finally:
            may_reply.set()
        asking.result()
        erasing.result()

    assert server.client.users.export("ann").conversations == []


def test_the_names_of_removed_properties_do_not_pile_up(server):
    server.client.users.remember("tidy", {"kept": 1} | {f"gone{n}": None for n in range(2000)})

    with server.services.stores.database.transaction(writing=False) as session:
        assert list(session.get(ContextDocument, ("default", "user", "tidy", "")).stamps) == ["kept"]
