"""Why the assistant said what it said."""

from collections.abc import Iterator, Sequence

import streamlit as st

from rejoinder.client import Client
from rejoinder.schemas.turns import Change, NodeVisit, Trace, Turn
from rejoinder.ui.debugger.parts import (
    Content,
    as_json,
    attempt,
    clipped,
    facts,
    go,
    meter,
    milliseconds,
    scrolling,
    section,
    table,
    tag,
)
from rejoinder.ui.debugger.turns import evidence, generation
from rejoinder.ui.debugger.turns.outcome import summary
from rejoinder.ui.debugger.turns.transcript import Transcript

_KINDS = {"property": "Property", "context": "Context", "flow_data": "Flow data"}
_ROUNDING_MS = 0.1
_WRITERS = {
    "documents": "The reply is quoted from the documents.",
    "model": "A model wrote the reply.",
    "fallback": "The model's reply could not be used, so this one is quoted from the documents.",
}


def inspector(client: Client, transcript: Transcript) -> None:
    turn, info = transcript.selected, transcript.info
    if turn is None:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="inspected"):
        st.header(f"Turn {turn.number}" if turn.number else "Opening", anchor=False, width="content")
        st.html(facts(*summary(turn)))
        first = min(transcript.turns[0].number, 1)
        before, after = (info.id, turn.number - 1), (info.id, turn.number + 1)
        st.button("Previous", disabled=turn.number <= first, on_click=Transcript.select, args=before)
        st.button("Next", disabled=turn.number >= info.turns, on_click=Transcript.select, args=after)
        if turn.reply.flow and st.button("Flow", icon=":material/account_tree:", help="See the path taken"):
            go("flows", run=info.id, flow=turn.reply.flow["flow_id"])
        fork = st.button("Fork", icon=":material/call_split:", help="Go on from this turn in a copy")
    if fork:
        with attempt():
            copy = client.agents.fork(info.id, turn.number)
            st.session_state["forked"] = True
            go("chat", conversation=copy)
    with scrolling("inspector"):
        st.html(tag("div.inspector", _sections(client, turn, turn.trace or Trace())))


def _sections(client: Client, turn: Turn, trace: Trace) -> Iterator[Content]:
    yield [tag("p.reason", reason) for reason in _reasons(turn, trace) if reason]
    yield evidence.cited(client, turn.reply.sources)
    yield generation.verdicts(trace.verdicts)
    yield _changes(trace.changes)
    yield _path(trace.nodes)
    yield evidence.candidates(turn, trace.retrieval)
    yield generation.model(trace.model)
    yield generation.outside_calls(turn.reply.http_calls)


def _reasons(turn: Turn, trace: Trace) -> Iterator[str | None]:
    reply = turn.reply
    if flow := reply.flow:
        before, now = flow.get("previous_state"), flow["current_state"]
        move = f"moved from {before} to {now}" if before and before != now else f"stands at {now}"
        status = "" if flow.get("status", "active") == "active" else f", and is {flow['status']}"
        yield f"The flow {flow['flow_id']} {move}{status}."
        for fault in flow.get("validation_errors", []):
            yield f"The reply broke the rule “{fault['error']}”."
    threshold = (trace.retrieval or {}).get("threshold")
    if reply.score is not None and threshold is not None:
        side = "meets" if reply.score >= threshold else "is below"
        yield f"The evidence scored {reply.score:.2f}, which {side} the refusal threshold of {threshold:.2f}."
    yield _WRITERS.get(reply.written_by or "") if reply.found else None
    yield from trace.notes
    yield f"The user commented: {turn.comment}" if turn.comment else None


def _path(nodes: Sequence[NodeVisit]) -> Content:
    total = sum(node.milliseconds for node in nodes if node.depth == 0) or 1
    reached: dict[int, float] = {}
    spans = {0: (0.0, total)}
    rows = []
    for node in nodes:
        first, last = spans.get(node.depth, spans[0])
        start = reached.get(node.depth, first)
        # What a flow's state called is listed after the state, but ran within its time.
        if start + node.milliseconds > last + _ROUNDING_MS:
            start = first
        reached[node.depth], reached[node.depth + 1] = start + node.milliseconds, start
        spans[node.depth + 1] = start, start + node.milliseconds
        name = tag("code", node.name, style=f"margin-left:{node.depth}rem")
        bar = meter(node.milliseconds / total, start=start / total)
        rows.append(tag("li", name, bar, tag("span.figure", milliseconds(node.milliseconds))))
    return section("Path through the graph", tag("ol.path", rows)) if rows else None


def _changes(changes: Sequence[Change]) -> Content:
    def value(held: object) -> Content:
        return tag("span.faint", "none") if held is None else tag("code", clipped(as_json(held), 500))

    rows = [(_KINDS[c.kind], tag("code", c.name), value(c.before), value(c.after)) for c in changes]
    return section("What changed", table(["Where", "Name", "Before", "After"], rows)) if rows else None
