"""Whatever the flow and whatever was said, a run can go on, and what failed changed nothing."""

import asyncio

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rejoinder.flows import check_flow
from tests.support.dialogues import Talk, flow_file, store, when

RULES = [
    (None, "anything"),
    ({"required": True, "min_length": 3}, "long enough"),
    ({"type": "number", "min": 1}, "7"),
    ({"type": "email"}, "ada@example.com"),
    ({"type": "date"}, "2031-01-31"),
    ({"type": "array", "min_items": 2}, "a, b"),
]
REPLIES = st.sampled_from(
    [
        *(valid for _, valid in RULES),
        *("left", "RIGHT", "1", "", "back", "back", "start over", "yeah", "3/4/2031", "{{f0}}"),
        *("How long is it?", "Why is that?", "That was my answer", "change my f0", "change my f1"),
        *(
            f"actually my f{field} is {value}"
            for field in range(3)
            for value in ("left", "right", "9", "3/4/2031")
        ),
    ]
) | st.text(max_size=20)


@st.composite
def flows(draw):
    """With it come the replies that lead from each state towards the end."""
    names = [f"s{number}" for number in range(draw(st.integers(1, 6)))]
    anywhere, states, onward = st.sampled_from([*names, "done"]), {}, {}
    for number, name in enumerate(names):
        later = draw(st.sampled_from([*names[number + 1 :], "done"]))
        kind = draw(st.sampled_from(["typed", "typed", "menu", "confirmation", "ai_response"]))
        state = states[name] = {"type": "question", "message": "{{f0}}?", "save_as": f"f{number}"}
        if kind == "typed":
            state["validation"], onward[name] = draw(st.sampled_from(RULES))
            known = {
                "to": draw(st.sampled_from([*names[number + 1 :], "done"])),
                "condition": {"type": "equals", "field": "f0", "value": "left"},
            }
            state |= {"next": later, "transitions": draw(st.sampled_from([[], [known]]))}
        elif kind == "ai_response":
            state |= {"type": kind, "next": later}
        else:
            ahead, aside = ("left", "right") if kind == "menu" else ("yes", "no")
            state["type"], onward[name] = "question" if kind == "menu" else kind, ahead
            state["message"] = {"text": "?", "quick_replies": [ahead, aside]}
            state["transitions"] = [
                when(ahead, later),
                when(aside, draw(anywhere), actions=[store("n", "{{n}}x")]),
            ]
        if draw(st.booleans()):
            state["actions"] = [store(f"before_{name}"), {"type": "log_event", "event_type": name}]
        if kind == "typed" and draw(st.booleans()):
            state["metadata"] = {
                "skip_conditions": [{"type": "exists", "field": f"f{draw(st.integers(0, 3))}"}]
            }
    return flow_file(states), onward


async def wander_then_finish(file, onward, replies):
    talk = Talk(file, answers={"How long is it?": "Five days."})
    assert (await talk.start()).kind == "started"
    for text in replies:
        if talk.run.status != "active":
            return
        before = talk.run
        outcome = await talk.say(text)
        assert outcome.kind != "failed", outcome.failure
        assert outcome.paragraphs
        if outcome.kind in ("invalid", "no_transition", "side_question"):
            assert (talk.run.state, talk.run.data, outcome.events) == (before.state, before.data, [])
    if talk.run.status == "active":
        await talk.say("back")
    for _ in onward:
        if talk.run.status == "active":
            assert (await talk.say(onward[talk.run.state])).kind == "answered"
    assert talk.run.status != "active"


@settings(max_examples=80)
@given(flows(), st.lists(REPLIES, min_size=4, max_size=14))
def test_no_run_gets_stuck(generated, replies):
    asyncio.run(wander_then_finish(*generated, replies))


@pytest.mark.soak
@settings(max_examples=2000)
@given(flows(), st.lists(REPLIES, min_size=8, max_size=30))
def test_no_run_gets_stuck_in_a_long_search(generated, replies):
    asyncio.run(wander_then_finish(*generated, replies))


@settings(max_examples=50)
@given(flows())
def test_derived_progress_never_falls_on_the_way_to_the_end(generated):
    flow = check_flow(generated[0], "f").require()
    assert flow.progress["done"] == 1
    for rank, name in enumerate(flow.reachable):
        onward = [way.to for way in flow.exits[name] if flow.reachable.index(way.to) > rank]
        assert all(flow.progress[target] > flow.progress[name] for target in onward)
