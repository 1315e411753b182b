import re

from rejoinder.flows.actions.built_in import Redirect
from rejoinder.flows.file.flow import Flow
from rejoinder.flows.file.loading import CheckedFile
from rejoinder.schemas.flows import FlowDetail, FlowSummary, StateNode, TransitionEdge

_PLAIN_ID = re.compile(
    "(?!(?:end|graph|subgraph|flowchart|style|class|classDef|linkStyle|click|call|href|default|direction"
    "|interpolate|[ovx])$)[A-Za-z][A-Za-z0-9_]*"
)
_SHAPES = {"end": "([{}])", "confirmation": "{{{{{}}}}}", "ai_response": "[[{}]]"}


def describe(summary: FlowSummary, file: CheckedFile) -> FlowDetail:
    flow = file.require()
    return FlowDetail(
        **dict(summary),
        description=flow.definition.description,
        initial_state=flow.definition.initial_state,
        states=[
            StateNode(name=name, type=state.type, message=state.message.text, progress=flow.progress[name])
            for name, state in flow.states.items()
        ],
        transitions=[
            TransitionEdge(source=name, target=transition.to, condition=str(transition.condition))
            for name, transitions in flow.exits.items()
            for transition in transitions
        ],
        mermaid=mermaid(flow),
        findings=file.findings,
        source=file.text,
    )


def mermaid(flow: Flow) -> str:
    ids = {
        name: name if _PLAIN_ID.fullmatch(name) else f"_s{index}" for index, name in enumerate(flow.states)
    }
    lines = ["flowchart TD", f"_start(( )) --> {ids[flow.definition.initial_state]}"]
    lines += [
        ids[name] + _SHAPES.get(state.type, "[{}]").format(_label(name))
        for name, state in flow.states.items()
    ]
    for name, transitions in flow.exits.items():
        actions = list(flow.states[name].actions)
        for transition in transitions:
            condition = str(transition.condition)
            lines.append(
                f"{ids[name]} -->{f'|{_label(condition)}|' if condition else ''} {ids[transition.to]}"
            )
            actions += transition.actions
        for target in sorted({action.target for action in actions if isinstance(action, Redirect)}):
            lines.append(f"{ids[name]} -.-> _r{len(lines)}>{_label(f'flow {target}')}]")
    return "\n    ".join(lines) + "\n"


def _label(text: str) -> str:
    return '"' + re.sub(r"[^\w .,()@+=-]", lambda sign: f"#{ord(sign[0])};", text[:120]) + '"'
