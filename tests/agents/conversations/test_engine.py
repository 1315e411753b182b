from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlmodel import func, select

from rejoinder.platform.tables import all_tables
from rejoinder.platform.tables.conversations import TurnRow
from tests.support.flows import CALLER, NOTES, start_flow
from tests.support.outside_service import OutsideService
from tests.support.servers import ServerProcess, eventually


@pytest.fixture
def outside(tmp_path):
    """A service that the flow `caller` calls, and the settings that allow it."""
    with OutsideService() as service:
        folder = tmp_path / "flows"
        folder.mkdir()
        (folder / "caller.yaml").write_text(CALLER.replace("URL", service.url))
        service.settings = {
            "flows_dir": folder,
            "outbound_hosts": service.host,
            "outbound_timeout_seconds": 60,
        }
        yield service


def state(server, conversation):
    return server.client.agents.get(conversation).conversation_state


@pytest.mark.every_backend
def test_twenty_messages_at_once_become_twenty_ordered_turns(server):
    with ThreadPoolExecutor(20) as pool:
        replies = list(pool.map(lambda n: server.client.chat(f"Is parcel {n} insured?", "crowd"), range(20)))

    turns = server.client.sessions.turns("crowd").turns
    assert [turn.number for turn in turns] == list(range(1, 21))
    assert [turns[reply.conversation_turn - 1].message for reply in replies] == [
        f"Is parcel {n} insured?" for n in range(20)
    ]
    moments = [moment for turn in turns for moment in (turn.asked_at, turn.answered_at)]
    assert moments == sorted(set(moments))


@pytest.mark.every_backend
def test_a_hundred_conversations_at_once_all_succeed(server):
    def converse(number):
        def post(route, **body):
            return server.http.post(route, json=body).raise_for_status().json()

        session = f"many-{number}"
        post("/api/v1/chat", message="Hello", session_id=session)
        post(f"/v1/context/{session}/n", payload={"number": number}, ttlSeconds=60)
        return post("/api/v1/chat", message="Thanks", session_id=session)["conversation_turn"]

    with ThreadPoolExecutor(100) as pool:
        assert set(pool.map(converse, range(100))) == {2}


def test_a_checkpoint_does_not_grow_with_the_conversation(server):
    for _ in range(40):
        server.client.chat("Hello", "steady")

    with server.services.stores.database.transaction(writing=False) as session:
        size = select(func.max(func.length(TurnRow.checkpoint)))
        early, late = (
            session.exec(size.where(TurnRow.message == "Hello", TurnRow.number == n)).one() for n in (10, 40)
        )
    assert late < early * 1.1


@pytest.mark.every_backend
def test_states_follow_a_running_a_failed_and_a_next_turn(launch, outside):
    server = launch(**outside.settings, max_queued_messages=1)
    conversation = start_flow(server, "caller")

    with ThreadPoolExecutor(1) as pool:
        outside.answering.clear()
        running = pool.submit(server.client.agents.send, conversation, "slow")
        eventually(lambda: outside.requests)
        assert state(server, conversation) == "IN_PROGRESS"
        shed = server.http.post(f"/agents/{conversation}", json={"input": "fine"})
        assert (shed.status_code, "retry-after" in shed.headers) == (503, True)
        outside.answering.set()
        assert running.result().conversation_state == "READY"

    for route, field in (
        (f"/agents/{conversation}", "input"),
        (f"/api/v1/conversations/{conversation}/messages", "message"),
    ):
        outside.replies = [(400, {}, {})]
        server.http.post(route, json={field: "broken"})
        assert state(server, conversation) == "ERROR"
        assert server.client.context.get(conversation, "pad") == {"called": "slow"}
        outside.replies = [(200, {}, {})]
        assert server.client.agents.send(conversation, "slow").conversation_state == "READY"


def test_redo_repeats_no_outside_call_and_the_trace_says_that_undo_reverses_none(launch, outside):
    server = launch(**outside.settings)
    conversation = start_flow(server, "caller")
    sent = server.client.agents.send(conversation, "fine", detailed=True)

    server.client.agents.undo(conversation)
    server.client.agents.redo(conversation)

    assert [request.path for request in outside.requests] == ["/fine"]
    assert server.client.agents.get(conversation, detailed=True, last_step_only=True) == sent
    assert any("not reverse" in note for note in sent.conversation_outputs[0].trace.notes)


def test_a_turn_that_takes_too_long_is_interrupted(launch, outside):
    server = launch(**outside.settings)
    conversation = start_flow(server, "caller")
    server.restart(turn_timeout_seconds=1)

    outside.answering.clear()
    late = server.http.post(f"/agents/{conversation}", json={"input": "slow"})

    assert late.status_code == 503
    assert "REJOINDER_TURN_TIMEOUT_SECONDS" in late.json()["message"]
    assert state(server, conversation) == "EXECUTION_INTERRUPTED"
    assert server.client.sessions.turns(conversation).total == 1


def test_a_crash_in_a_turn_leaves_the_turn_before(outside, tmp_path):
    with ServerProcess({"data_dir": tmp_path / "data"} | outside.settings, tmp_path / "log") as server:
        server.upload({"hours.txt": "The shop opens at nine."})
        conversation = start_flow(server, "caller")
        server.client.agents.send(conversation, "fine")
        with ThreadPoolExecutor(1) as pool:
            outside.answering.clear()
            pool.submit(server.client.agents.send, conversation, "slow")
            eventually(lambda: len(outside.requests) == 2)
            server.kill()
        outside.answering.set()
        server.start()

        assert state(server, conversation) == "EXECUTION_INTERRUPTED"
        assert server.client.context.get(conversation, "pad") == {"called": "fine"}
        assert server.client.chat("again", conversation).conversation_turn == 2
        assert server.client.chat("When does the shop open?").has_relevant_content


@pytest.mark.every_backend
def test_neither_undo_nor_redo_revives_context_that_expired_or_was_deleted(launch, tmp_path, skip_time):
    (tmp_path / "notes.yaml").write_text(NOTES)
    server = launch(flows_dir=tmp_path)
    agents, context = server.client.agents, server.client.context
    expired, deleted = start_flow(server, "notes"), start_flow(server, "notes")
    for conversation in (expired, deleted):
        agents.send(conversation, "first")
        agents.send(conversation, "second")
    context.merge(expired, "pad", {}, 200)
    context.delete(deleted, "pad")
    skip_time(200)

    for conversation in (expired, deleted):
        agents.undo(conversation)
        assert context.get(conversation, "pad") is None
        context.merge(conversation, "pad", {"fresh": 1}, 600)
        agents.undo(conversation)
        agents.redo(conversation)
        agents.redo(conversation)
        assert context.get(conversation, "pad") == {"fresh": 1}


@pytest.mark.every_backend
def test_deleting_a_session_leaves_no_row_of_it(launch, tmp_path):
    (tmp_path / "notes.yaml").write_text(NOTES)
    server = launch(flows_dir=tmp_path)

    def rows():
        with server.services.stores.database.transaction(writing=False) as session:
            tables = all_tables().tables
            return {
                name: session.exec(select(func.count()).select_from(tables[name])).one() for name in tables
            }

    before = rows()
    conversation = start_flow(server, "notes")
    server.client.agents.send(conversation, "first", idempotency_key="k")
    assert rows() != before
    server.client.sessions.delete(conversation)
    assert rows() == before


@pytest.mark.every_backend
def test_retention_prunes_checkpoints_and_then_conversations(launch):
    server = launch()
    for text in ("hi", "thanks", "bye"):
        server.client.chat(text, "old")

    server.restart(checkpoint_retention_days=1e-9, sweep_seconds=0.05)
    eventually(lambda: not server.client.agents.can_undo("old"))
    assert [turn.trace for turn in server.client.sessions.turns("old", traces=True).turns] == [None] * 3
    assert server.http.post("/agents/old/fork", json={"turn": 1}).status_code == 400

    server.restart(checkpoint_retention_days=1)
    assert server.client.chat("hi", "old").conversation_turn == 4
    server.client.agents.undo("old")
    assert server.http.post("/agents/old/undo").status_code == 409

    server.restart(conversation_retention_days=1e-9)
    eventually(lambda: server.http.get("/agents/old").status_code == 404)


@pytest.mark.every_backend
def test_redo_restores_a_turns_context_when_all_before_it_has_expired(launch, tmp_path, skip_time):
    (tmp_path / "notes.yaml").write_text(NOTES)
    server = launch(flows_dir=tmp_path, sweep_seconds=0.05)
    agents, context = server.client.agents, server.client.context
    conversation = start_flow(server, "notes")
    agents.send(conversation, "first")
    context.merge(conversation, "pad", {"latest": "brief", "other": "brief"}, 200)
    agents.send(conversation, "second")
    skip_time(200)

    agents.undo(conversation)
    assert context.get(conversation, "pad") is None
    agents.redo(conversation)
    assert context.get(conversation, "pad") == {"latest": "second", "copy": "second"}
