import json
import sys

import pytest

from tests.support.chat_model import HANG, Fail, Say, call, last_turn
from tests.support.documents import SHOP
from tests.support.flows import NOTES
from tests.support.outside_service import OutsideService
from tests.support.servers import eventually

CLERK = """
id: clerk
tools:
  - search
  - read_context
  - write_context
  - remember
  - start_flow
  - points
  - name: order_status
    description: Look up an order.
    url: "URL/orders/{{order}}?user={{user_id}}"
    headers: {Authorization: "Bearer {{env.SHOP_TOKEN}}"}
    parameters: {order: {type: string}, lines: {type: boolean, required: false}}
  - name: cancel_order
    description: Cancel an order.
    url: URL/cancellations
    method: post
    parameters: {order: {type: integer}}
    confirm: "Cancel order {{order}}?"
  - name: add_note
    description: Add a note.
    url: URL/notes
    method: POST
    parameters: {text: {}}
  - {name: risky, description: Run., url: URL/risky, confirm: true, parameters: {level: {}}}
"""
PLUG_IN = '''
from langchain_core.runnables import RunnableConfig

def points(card: int, config: RunnableConfig) -> dict:
    """The loyalty points on a card."""
    return {"points": 600 // card, "holder": config["configurable"]["user_id"]}
'''
MCP_SERVER = '''
from mcp.server.mcpserver import MCPServer

server = MCPServer("stock")

@server.tool()
def stock(product: str) -> dict[str, int]:
    """How many are left."""
    return {"left": 31}

@server.tool()
def wipe() -> None:
    """Not for the model."""

server.run()
'''


@pytest.fixture(scope="module")
def running_shop():
    with OutsideService() as service:
        yield service


@pytest.fixture
def shop(running_shop):
    running_shop.requests, running_shop.replies = [], [(200, {}, {})]
    return running_shop


@pytest.fixture(scope="module")
def server(launch_for_module, model, running_shop, tmp_path_factory):
    agents, flows, site = (tmp_path_factory.mktemp(name) for name in ("agents", "flows", "site"))
    (agents / "clerk.yaml").write_text(CLERK.replace("URL", running_shop.url))
    (agents / "keeper.yaml").write_text("id: keeper\ntools: [{mcp: gone}, {mcp: stock, only: [stock]}]")
    (flows / "notes.yaml").write_text(NOTES)
    (site / "loyalty.py").write_text(PLUG_IN)
    (info := site / "loyalty-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: loyalty\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[rejoinder.tools]\npoints = loyalty:points\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(site)
        patch.setenv("SHOP_TOKEN", "shop-secret")
        yield launch_for_module(
            SHOP,
            **model.settings,
            agents_dir=agents,
            flows_dir=flows,
            outbound_hosts=(running_shop.host,),
            outbound_secrets=("SHOP_TOKEN",),
            outbound_timeout_seconds=40,
            mcp_servers={
                "stock": {"command": sys.executable, "args": ["-c", MCP_SERVER]},
                "gone": {"command": sys.executable, "args": ["-c", ""]},
            },
        )


def ask(server, message, session=None, **options):
    return server.client.chat(message, session, **{"agent_id": "clerk"} | options)


def last_result(model):
    message = model.requests[-1]["messages"][-1]
    assert message["role"] == "tool"
    return json.loads(message["content"])


def test_what_a_search_finds_is_cited(server, model):
    model.script(
        call("search", query="Does the warranty cover limescale?"),
        "The warranty does not cover limescale damage.",
    )
    reply = ask(server, "Kalk?")
    assert reply.response == "The warranty does not cover limescale damage. [1]"
    assert reply.sources[0].source_file == "warranty.txt"


def test_a_claim_may_rest_on_an_http_tool_but_not_depart_from_it(server, model, shop):
    shop.replies = [(200, {"status": "shipped", "carrier": "Hermes", "parcels": 2}, {})]
    model.script(
        Say("Let me check that for you.", calls=[("order_status", {"order": "A/17", "lines": True})]),
        "Your order has shipped with Hermes. It has 7 parcels.",
    )
    reply = ask(server, "Where is my order A/17?", user_id="ann")
    assert (reply.response, reply.sources, reply.has_relevant_content) == (
        "Your order has shipped with Hermes.",
        [],
        False,
    )
    (sent,) = shop.requests
    assert (sent.path, sent.headers["Authorization"]) == (
        "/orders/A%2F17?user=ann&lines=true",
        "Bearer shop-secret",
    )
    turn = last_turn(server, reply.session_id)
    assert [node["name"] for node in turn["trace"]["nodes"] if node.get("depth")] == [
        "model",
        "tools",
        "tool:order_status",
        "model",
    ]
    assert "shop-secret" not in json.dumps([turn, model.requests])


def test_a_tools_failure_is_the_models_to_read(server, model, shop):
    shop.replies = [(404, {}, {})]
    model.script(call("order_status", order="1"), "The documents do not say.")
    ask(server, "Where is my order 1?")
    assert "404" in last_result(model)["error"]


def test_an_action_runs_once_however_often_it_is_asked_for_and_is_reported(server, model, shop):
    model.script(call("add_note", text="{{env.SHOP_TOKEN}}"))
    reply = ask(server, "Add a zxqv.")
    assert [request.body for request in shop.requests] == [{"text": "{{env.SHOP_TOKEN}}"}]
    assert (reply.written_by, reply.response) == ("fallback", "I ran add note.")


def test_an_installed_function_knows_its_caller_and_may_raise(server, model):
    model.script(call("points", card=2), "You have 300 points.")
    assert ask(server, "How many points have I got?", user_id="ann").response == "You have 300 points."
    assert last_result(model) == {"points": 300, "holder": "ann"}
    model.script(call("points", card=0), "The documents do not say.")
    ask(server, "And on card 0?")
    assert last_result(model) == {"error": "The tool failed."}


def test_an_mcp_servers_tools_are_offered_though_another_is_down(server, model):
    model.script(call("stock", product="kettle"), "There are 31 left.")
    reply = ask(server, "How many kettles are in stock?", agent_id="keeper")
    assert reply.response == "There are 31 left."
    assert [tool["function"]["name"] for tool in model.requests[0]["tools"]] == ["stock"]
    assert "'gone' were left out" in last_turn(server, reply.session_id)["trace"]["notes"][0]


def test_context_is_read_and_written_and_undo_reverses_it(server, model):
    server.http.post(
        "/v1/context/c/cart", json={"ttlSeconds": 60, "payload": {"items": 3}}
    ).raise_for_status()
    model.script(
        call("write_context", namespace="cart", values={"items": 0}),
        call("write_context", values={"size": "L"}),
        call("read_context"),
        "Done.",
    )
    ask(server, "I take size L.", "c")
    assert last_result(model) == {"cart": {"items": 3}, "assistant": {"size": "L"}}
    assert server.http.get("/v1/context/c/assistant").json() == {"size": "L"}
    server.http.post("/agents/c/undo").raise_for_status()
    assert server.http.get("/v1/context/c/assistant").status_code == 404


def test_a_fact_is_remembered_for_that_user_alone(server, model):
    model.script(call("remember", name="home_town", value="Tromsø"), "Done.")
    ask(server, "I live in Tromsø.", user_id="liv")
    model.script("Your home town is Tromsø.")
    assert ask(server, "What is my home town?", user_id="liv").response == "Your home town is Tromsø."
    assert "Tromsø" not in ask(server, "What is my home town?", user_id="ole").response


def test_the_model_may_hand_the_conversation_to_a_flow(server, model):
    model.script(call("start_flow", flow="notes"))
    reply = ask(server, "Take some notes for me.")
    assert (reply.response, reply.flow["flow_id"]) == ("Next?", "notes")
    assert ask(server, "Milk", reply.session_id).flow["flow_id"] == "notes"
    assert len(model.requests) == 1


@pytest.fixture
def asked(server, model, shop):
    """A session in which a cancellation awaits the user's consent."""
    model.script(call("cancel_order", order=17))
    reply = ask(server, "Please cancel my order 17.")
    assert (reply.response, reply.quick_replies, shop.requests) == ("Cancel order 17?", ["Yes", "No"], [])
    model.script("Order 17 is cancelled.")
    return reply.session_id


def test_consent_survives_a_restart_and_is_used_once(server, model, shop, asked):
    shop.replies = [(200, {"status": "cancelled"}, {})]
    server.restart()
    assert ask(server, "Yes, please", asked).response == "Order 17 is cancelled."
    ask(server, "yes", asked)
    assert [request.body for request in shop.requests] == [{"order": 17}]


@pytest.mark.parametrize(
    "messages", [["no"], ["no", "yes"], ["How long do refunds take?", "yes"], ["yes, but not now"]]
)
def test_without_a_plain_yes_to_that_question_nothing_runs(server, shop, asked, messages):
    for message in messages:
        ask(server, message, asked)
    assert shop.requests == []


def test_no_after_an_undone_yes_runs_nothing(server, shop, asked):
    ask(server, "yes", asked)
    for step in ("undo", "redo", "undo"):
        server.http.post(f"/agents/{asked}/{step}").raise_for_status()
    assert ask(server, "no", asked).response == "All right, I will not do that."
    assert len(shop.requests) == 1


@pytest.mark.parametrize(("second", "runs"), [("no", 1), ("yes", 2)])
def test_after_a_yes_that_failed_the_user_decides_again(server, model, shop, asked, second, runs):
    model.script(HANG)
    with server.client.socket() as socket:
        socket.send("yes", asked, stream=True)
        eventually(lambda: model.requests)
    assert model.hung_up_on.wait(20)
    model.script("Done.")
    assert ask(server, second, asked).conversation_turn == 2
    assert len(shop.requests) == runs
    assert len({request.headers["Idempotency-Key"] for request in shop.requests}) == 1


def test_the_user_hears_what_ran_even_if_the_model_fails(server, model, asked):
    model.script(Fail(401))
    assert ask(server, "yes", asked).response == "I ran cancel order."


def test_the_default_question_shows_the_arguments(server, model, shop):
    model.script(Say(calls=[("risky", {"level": "high"}), ("add_note", {"text": "x"})]))
    assert ask(server, "Do the thing.").response == "Shall I run risky (level: high)?"
    assert shop.requests == []
