"""States, conditions and actions."""

import sys
from textwrap import dedent

import pytest

from rejoinder.flows import check_flow
from rejoinder.flows.actions.base import ACTIONS
from rejoinder.flows.conditions import CONDITIONS
from rejoinder.flows.validation import VALIDATORS
from tests.support.dialogues import DONE, Talk, ask, flow_file, started, store, when
from tests.support.outside_service import OutsideService

pytestmark = pytest.mark.anyio

DATA = {
    "age": "18",
    "tags": ["a", "b"],
    "user": {"plan": "pro"},
    "code": "007",
    "day": "2030-01-31",
    "paid": True,
    "blank": "",
}
ADULT = {"type": "equals", "field": "age", "value": 18}
ABSENT = {"type": "exists", "field": "absent"}


def compare(operator, value, field="age"):
    return {"type": "equals", "field": field, "operator": operator, "value": value}


@pytest.mark.parametrize(
    ("holds", "fails"),
    [
        ({"type": "always"}, {"type": "not", "condition": {"type": "always"}}),
        (
            {"type": "equals", "field": "user_response", "value": "hello World"},
            {"type": "equals", "value": "hello"},
        ),
        (compare("equals", "pro", "user.plan"), compare("equals", "7", "code")),
        (compare("equals", True, "paid"), compare("equals", "x", "absent")),
        (compare("not_equals", 17), compare("not_equals", 18.0)),
        (compare("greater_than", 9), compare("greater_than", 18)),
        (compare("less_than", "100"), compare("less_than", 100, "user_response")),
        (compare("greater_than_or_equal", 18), compare("greater_than_or_equal", 0, "absent")),
        (compare("less_than_or_equal", "{{age}}"), compare("less_than_or_equal", 17.5)),
        (compare("less_than", "2030-02-01", "day"), compare("greater_than", "2030-02-01", "day")),
        ({"type": "contains", "value": "WORLD"}, {"type": "contains", "field": "tags", "value": "a, b"}),
        (compare("not_contains", "c", "tags"), compare("not_contains", "b", "tags")),
        ({"type": "matches", "value": "Hel+o"}, {"type": "matches", "value": "world"}),
        (compare("not_matches", "2"), compare("not_matches", r"\d+$")),
        ({"type": "exists", "field": "user.plan"}, {"type": "exists", "field": "blank"}),
        ({"type": "and", "conditions": [ADULT, ADULT]}, {"type": "and", "conditions": [ADULT, ABSENT]}),
        ({"type": "or", "conditions": [ABSENT, ADULT]}, {"type": "or", "conditions": [ABSENT, ABSENT]}),
        ({"type": "not", "conditions": [ABSENT]}, {"type": "not", "condition": ADULT}),
        ({"type": "custom", "logic": "or", "conditions": [ABSENT, ADULT]}, ADULT | {"logic": "not"}),
        (compare("equals", "web", "context.platform"), compare("equals", "Rome", "properties.city")),
    ],
)
async def test_conditions(holds, fails):
    ways = [{"to": "wrong", "condition": fails}, {"to": "done", "condition": holds}]
    states = {"q": ask(to=None, transitions=ways), "wrong": DONE}
    talk = await started(states, data=DATA, context={"platform": "web"}, properties={"city": "Oslo"})
    assert (await talk.say("Hello world")).run.state == "done"


async def test_the_lowest_priority_wins_then_the_first_in_the_file():
    ways = [{"from": "q", "to": to, "priority": priority} for to, priority in (("a", 2), ("b", 1), ("c", 1))]
    talk = await started(flow_file({"q": ask(), "a": DONE, "b": DONE, "c": DONE}, transitions=ways))
    assert (await talk.say("x")).run.state == "b"


async def test_templates_see_every_name_and_never_read_a_reply_as_one():
    message = "{{user_response}}|{{previous_state.user_response}}|{{a.b}}|"
    message += "{{user_id}}|{{current_state}}|{{flow_name}}|{{no}}"
    talk = await started(
        {"q": ask(to="r"), "r": ask(message, actions=[store("a.b"), store("n", "#{{random_number}}")])}
    )
    outcome = await talk.say("{{user_id}}")
    assert outcome.prompt.text == "{{user_id}}|{{user_id}}|{{user_id}}|test-user|r|sample|"
    assert outcome.run.data["n"][1:].isdecimal()


async def test_states_may_have_names_that_langgraph_keeps_for_itself():
    talk = await started({"__start__": ask(to="a:b|c"), "a:b|c": ask(to="__end__"), "__end__": ask()})
    assert (await talk.say("1", "2", "3")).run.status == "completed"


async def test_a_skipped_state_neither_loses_the_reply_before_it_nor_stores_it_as_its_own():
    skipped = {"skip_conditions": [{"type": "exists", "field": "email"}]}
    states = {
        "name": ask(to="email"),
        "email": ask(to="confirm", actions=[store("name")], metadata=skipped),
        "confirm": ask(actions=[store("email")]),
    }
    talk = await started(states, data={"email": "ada@example.com"})
    outcome = await talk.say("Ada")
    assert (outcome.run.state, outcome.run.data) == ("confirm", {"name": "Ada", "email": "ada@example.com"})
    assert (await talk.say("back")).run.state == "name"


async def test_a_loop_of_skipped_states_fails_the_turn_and_not_the_run():
    skipped = {"skip_conditions": [{"type": "always"}]}
    talk = await started(
        {"q": ask(to="a", transitions=[when("out", "done")]), "a": ask(to="a", metadata=skipped)}
    )
    assert "without waiting" in (await talk.say("in")).failure
    assert (await talk.say("out")).run.status == "completed"


async def test_an_ai_response_answers_the_reply_and_goes_on():
    states = {"q": ask(to="ai"), "ai": {"type": "ai_response", "message": "One moment.", "next": "done"}}
    talk = await started(states, answers={"How long is it?": "Five days."})
    assert (await talk.say("How long is it?")).paragraphs == ["One moment.\n\nFive days.", "Done."]


async def test_an_ai_response_waits_when_its_transitions_ask_about_the_reply():
    states = {
        "ai": {"type": "ai_response", "message": "", "transitions": [when("bye", "done")], "next": "ai"}
    }
    talk = await started(states, answers={"How long is it?": "Five days."})
    assert (await talk.say("How long is it?")).paragraphs == ["Five days."]
    assert (await talk.say("Bye")).run.status == "completed"


async def test_a_redirect_carries_the_data_and_start_over_returns_to_the_first_flow():
    way = {"to": "done", "actions": [store("name"), {"type": "redirect", "target": "other"}]}
    talk = await started({"q": ask(transitions=[way])}, flow_file({"next": ask("Hi {{name}}")}, "other"))
    outcome = await talk.say("Ada")
    assert (outcome.run.flow, outcome.run.status, outcome.prompt.text) == ("other", "active", "Hi Ada")
    outcome = await talk.say("start over")
    assert (outcome.run.flow, outcome.run.state, outcome.run.data) == ("sample", "q", {})


async def test_scopes_and_context_writes_show_within_the_turn():
    actions = [
        store("once", scope="step"),
        store("city", scope="longTerm"),
        {"type": "set_context", "target": "trip.city", "value": "{{city}}"},
    ]
    talk = await started(
        {"q": ask(to="r"), "r": ask("{{once}} {{properties.city}} {{context.trip.city}}", actions=actions)}
    )
    outcome = await talk.say("Oslo")
    assert (outcome.prompt.text, outcome.run.data) == ("Oslo Oslo Oslo", {"city": "Oslo"})
    assert (talk.host.properties, talk.host.namespaces) == ({"city": "Oslo"}, {"trip": {"city": "Oslo"}})


@pytest.mark.parametrize("order", [1, -1])
async def test_a_failed_validate_action_asks_again(order):
    actions = [store("email"), {"type": "validate", "target": "email", "validation": {"type": "email"}}][
        ::order
    ]
    talk = await started({"q": ask(to=None, transitions=[{"to": "done", "actions": actions}])})
    outcome = await talk.say("nope")
    assert (outcome.faults[0][0], outcome.run.state, outcome.run.data) == ("type", "q", {})
    assert (await talk.say("ada@example.com")).run.status == "completed"


async def test_data_has_a_limit():
    talk = await started({"q": ask(save_as="x")}, flow_max_data_bytes=100)
    assert "REJOINDER_FLOW_MAX_DATA_BYTES" in (await talk.say("x" * 200)).failure


@pytest.mark.parametrize(
    ("on_error", "calls", "state"), [("fail", 1, "q"), ("continue", 1, "done"), ("retry", 3, "q")]
)
async def test_on_error(on_error, calls, state):
    with OutsideService() as service:
        service.replies = [(500, {}, {})]
        call = {"type": "call_api", "target": service.url, "body": {"x": "{{x}}"}, "on_error": on_error}
        way = {"to": "done", "actions": [{"type": "log_event", "event_type": "sent"}, call]}
        talk = await started({"q": ask(save_as="x", transitions=[way])}, outbound_hosts=(service.host,))
        outcome = await talk.say("hello")
        await talk.runner.outbound.aclose()
    assert (len(service.requests), outcome.run.state) == (calls, state)
    assert "500" in outcome.actions[-1]["error"]
    assert (bool(outcome.run.data), bool(outcome.events)) == (state == "done", state == "done")


async def test_a_reply_sent_again_after_a_failure_keeps_its_idempotency_key():
    with OutsideService() as service:
        service.replies = [(500, {}, {}), (500, {}, {}), (200, {"id": 2**70}, {})]
        call = {
            "type": "call_api",
            "target": service.url,
            "body": ["{{user_response}}", "{{random_number}}"],
            "result_field": "r",
        }
        talk = await started(
            {"q": ask(to="r"), "r": ask("{{r.id}}", actions=[call])}, outbound_hosts=(service.host,)
        )
        outcome = await talk.say("a", "b", "a")
        await talk.runner.outbound.aclose()
    first, other, again = (request.headers["Idempotency-Key"] for request in service.requests)
    assert first == again != other
    assert outcome.prompt.text == str(2**70)


async def test_another_tenants_flow_may_not_call_mcp_servers():
    call = {"type": "call_api", "server_name": "shop", "tool_name": "stock"}
    talk = Talk({"q": ask(actions=[call])})
    assert "REJOINDER_MCP_SERVERS" in (await talk.start()).failure
    talk.flow.trusted = False
    assert "operator" in (await talk.start()).failure


PLUG_IN = """
    from rejoinder.flows import Action

    class Shout(Action):
        text: str

        async def run(self, turn):
            turn.set_field("loud", turn.values[self.text].upper() + "!" * (1 // ("boom" != turn.run.reply)))
            return {}

    def is_long(condition, values):
        return len(values[condition.field]) > 3

    def no_digits(value, values):
        if any(map(str.isdecimal, value)):
            raise ValueError("No digits, please.")
        return True
"""
ENTRY_POINTS = """
    [rejoinder.flow_actions]
    shout = loud_flows:Shout
    [rejoinder.flow_conditions]
    is_long = loud_flows:is_long
    [rejoinder.flow_validators]
    no_digits = loud_flows:no_digits
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    def forget():
        for registry in (ACTIONS, CONDITIONS, VALIDATORS):
            vars(registry).pop("_entries", None)

    def install():
        (tmp_path / "loud_flows.py").write_text(dedent(PLUG_IN))
        (info := tmp_path / "loud_flows-1.dist-info").mkdir()
        (info / "METADATA").write_text("Name: loud_flows\nVersion: 1\n")
        (info / "entry_points.txt").write_text(dedent(ENTRY_POINTS))
        monkeypatch.syspath_prepend(tmp_path)
        forget()

    yield install
    sys.modules.pop("loud_flows", None)
    forget()


async def test_a_package_registers_actions_conditions_and_validators(install):
    way = {
        "to": "done",
        "condition": {"type": "custom", "name": "is_long"},
        "actions": [{"type": "shout", "text": "x"}],
    }
    file = flow_file(
        {"q": ask(to=None, save_as="x", validation={"custom_validator": "no_digits"}, transitions=[way])}
    )
    assert check_flow(file, "f").flow is None
    install()
    talk = await started(file)
    assert (await talk.say("r2d2")).faults == [("custom_validator", "No digits, please.")]
    assert (await talk.say("hi")).kind == "no_transition"
    assert "ZeroDivisionError" in (await talk.say("boom")).failure
    assert (await talk.say("hello")).run.data["loud"] == "HELLO!"
