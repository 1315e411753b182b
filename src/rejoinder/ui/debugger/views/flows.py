from collections.abc import Sequence

import streamlit as st

from rejoinder.client import Client
from rejoinder.schemas.flows import Finding, FlowDetail, FlowState, FlowStats, LoggedEvent
from rejoinder.ui.debugger.parts import (
    Content,
    ago,
    as_json,
    attempt,
    badge,
    clipped,
    counted,
    empty,
    facts,
    go,
    if_present,
    meter,
    section,
    table,
    tag,
    toolbar,
)
from rejoinder.ui.debugger.views.chat import USER
from rejoinder.ui.debugger.views.flow_graph import dot

_MOST_STATES_DRAWN = 150
_SEVERITIES = {"error": badge("Error", "bad"), "warning": badge("Warning", "warn"), "note": badge("Note")}


def show(client: Client) -> None:
    listing, run = client.flows.list(), _run(client)
    names = [flow.flow_id for flow in listing.flows]
    with toolbar("Flows"):
        name = _choose(names, run) if names else None
        start = name and st.button("Run in chat", icon=":material/play_arrow:", type="primary")
    if listing.problems:
        st.html(section("Files that did not load", _findings(listing.problems)))
    if name is None:
        empty(
            "There are no flows yet",
            "A flow is a YAML file that leads a user through a form or a procedure. Start the server with ",
            tag("code", "--flows examples/flows"),
            " to see some.",
        )
        return
    if start:
        with attempt():
            go("chat", conversation=client.flows.start(name, USER).session_id)

    flow = client.flows.get(name)
    drawing, figures = st.columns(2, gap="medium")
    with drawing:
        visits = run.state_history if run and run.flow_id == name else None
        _draw(flow, [visit.state for visit in visits or []])
    with figures:
        checked = _findings(flow.findings) if flow.findings else facts(badge("Nothing to report", "good"))
        events = client.flows.events(flow_id=name, limit=5).events
        parts = (
            _about(flow),
            section("Checker", checked),
            _drop_out(client.flows.stats(name)),
            _events(events),
        )
        st.html(tag("div", parts))
        with st.expander("The file"):
            st.code(flow.source, language="yaml", line_numbers=True)


def _choose(names: list[str], run: FlowState | None) -> str:
    wanted = st.query_params.get("flow") or (run and run.flow_id)
    st.session_state["flow"] = wanted if wanted in names else names[0]
    return st.selectbox(
        "Flow",
        names,
        key="flow",
        on_change=lambda: st.query_params.update(flow=st.session_state["flow"]),
        label_visibility="collapsed",
        width=260,
    )


def _run(client: Client) -> FlowState | None:
    """That of the conversation which led here, or else of the one on the Chat page."""
    conversation_id = st.query_params.get("run") or st.session_state.get("pin conversation")
    return if_present(client.flows.state, conversation_id)


def _draw(flow: FlowDetail, path: list[str]) -> None:
    with st.container(border=True, horizontal_alignment="center", key="graph"):
        if path:
            st.html(facts("Path taken:", tag("strong", " → ".join(path))))
        else:
            st.html(facts("Run the flow in the chat, and its path is drawn here."))
        if len(flow.states) > _MOST_STATES_DRAWN:
            empty(
                "Too large to draw",
                f"A drawing holds {_MOST_STATES_DRAWN} states; this flow has {len(flow.states)}.",
            )
        else:
            st.graphviz_chart(dot(flow, path), alt="The flow's states and the transitions between them")


def _about(flow: FlowDetail) -> Content:
    triggers = ", ".join(f"“{trigger}”" for trigger in flow.triggers)
    return [
        tag("h2.name", flow.flow_id),
        facts(f"Version {flow.version}", counted(len(flow.states), "state"), flow.file),
        tag("p.reason", flow.description) if flow.description else None,
        tag("p.faint", f"Starts on {triggers}") if triggers else None,
    ]


def _findings(findings: Sequence[Finding]) -> Content:
    rows = [(_SEVERITIES[f.severity], tag("code", f"{f.file}:{f.line}"), f.message) for f in findings]
    return table(["Severity", "Place", "Finding"], rows)


def _drop_out(stats: FlowStats) -> Content:
    if not stats.runs:
        return section("Where users drop out", tag("p.faint", "No one has run this flow yet."))
    rows = []
    for state in stats.states:
        left = state.cancelled + state.expired
        causes = f"{state.cancelled:,} cancelled, {state.expired:,} expired"
        rows.append(
            (
                tag("code", state.state),
                tag("span.scored", meter(state.reached / stats.runs), f"{state.reached:,}"),
                f"{state.active:,}",
                tag("span", badge(f"{left:,} ({left / max(state.reached, left):.0%})", "warn"), title=causes)
                if left
                else "0",
                f"{state.completed + state.redirected:,}",
            )
        )
    figures = ["Reached", "Waiting", "Dropped out", "Finished"]
    return section(
        "Where users drop out",
        facts(counted(stats.runs, "run")),
        table(["State", *figures], rows, figures=figures),
    )


def _events(events: Sequence[LoggedEvent]) -> Content:
    rows = [(e.event_type, tag("code", clipped(as_json(e.data), 300)), ago(e.created_at)) for e in events]
    return (
        section("Latest events", table(["Event", "Data", "When"], rows, figures=["When"])) if rows else None
    )
