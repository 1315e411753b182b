"""A flow as Graphviz draws it. The style sheet gives the colours, by class, to suit either theme."""

import textwrap
from collections.abc import Sequence
from itertools import pairwise

from rejoinder.schemas.flows import FlowDetail
from rejoinder.ui.debugger.parts import clipped


def dot(flow: FlowDetail, path: Sequence[str]) -> str:
    ids = {state.name: f"s{position}" for position, state in enumerate(flow.states)}
    taken = set(pairwise(path))
    lines = [
        'graph [bgcolor=transparent, ranksep=0.32, nodesep=0.4, pad=0.1, tooltip=" "]',
        'node [shape=box, style="rounded,filled", height=0.42, margin="0.2,0.08"]',
        "node [fontname=Helvetica, fontsize=12]",
        "edge [fontname=Helvetica, fontsize=10, arrowsize=0.7]",
        'start [shape=point, width=0.1, class="start", tooltip="Start"]',
        f'start -> {ids[flow.initial_state]} [class="{"taken" if path else ""}"]',
    ]
    for state in flow.states:
        kind = "current" if state.name in path[-1:] else "taken" if state.name in path else ""
        label, tooltip = _quoted(state.name, 28), _quoted(state.message or state.type, 80)
        outlines = 2 if state.type == "end" else 1
        lines.append(
            f'{ids[state.name]} [label={label}, tooltip={tooltip}, class="{kind}", peripheries={outlines}]'
        )
    for edge in flow.transitions:
        kind = "taken" if (edge.source, edge.target) in taken else ""
        label = _quoted(edge.condition, 26, indent="  ")
        lines.append(f'{ids[edge.source]} -> {ids[edge.target]} [label={label}, class="{kind}"]')
    return "digraph flow {\n" + "\n".join(lines) + "\n}"


def _quoted(text: str, width: int, indent: str = "") -> str:
    """Graphviz reads escapes after a backslash, and HTML entities, even between quotes."""
    printable = "".join(sign if sign.isprintable() else " " for sign in clipped(text, 4 * width))
    lines = (
        indent + line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
        for line in textwrap.wrap(printable, width)
    )
    return '"' + "\\n".join(lines) + '"'
