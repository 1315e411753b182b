"""What can be wrong with a flow that has the right shape."""

import difflib
import graphlib
from collections.abc import Iterable, Iterator

from rejoinder.flows.actions.built_in import Redirect, Validate
from rejoinder.flows.conditions import CONDITIONS, Condition, roots
from rejoinder.flows.file.flow import Flow
from rejoinder.flows.file.rules import Rules
from rejoinder.flows.patterns import pattern_fault
from rejoinder.flows.validation import FORMATS, VALIDATORS
from rejoinder.platform.templates import as_text, placeholders
from rejoinder.platform.yaml_source import Place
from rejoinder.schemas.flows import Severity

Remark = tuple[Place, Severity, str]

_GIVEN_NAMES = {
    *("user_response", "previous_state", "user_id", "current_state", "flow_name", "random_number"),
    *("context", "properties", "conversation_data"),
}


def check(flow: Flow) -> Iterator[Remark]:
    targets = list(_targets(flow))
    yield from targets
    # A mistyped target would also be reported as a dead end and as unreachable states.
    if not any(severity == "error" for _, severity, _ in targets):
        yield from _paths(flow)
    yield from _loops(flow)
    yield from _states(flow)
    for place, condition in flow.placed_conditions():
        yield from _condition(place, condition)
    for place, action in flow.placed_actions():
        if isinstance(action, Validate):
            yield from _rules((*place, "validation"), action.validation)


def _suggestion(name: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    close = difflib.get_close_matches(name, list(known), n=1, cutoff=cutoff)
    return f"; did you mean '{close[0]}'?" if close else ""


def _targets(flow: Flow) -> Iterator[Remark]:
    named: list[tuple[Place, str]] = [(("flow", "initial_state"), flow.definition.initial_state)]
    for place, source, transition in flow.placed_transitions():
        named.append(((*place, "to"), transition.to))
        if source is None:
            yield place, "error", "the key 'from' is missing"
        elif transition.source not in (None, source):
            yield (*place, "from"), "error", f"a transition inside '{source}' cannot start from another state"
        elif source not in flow.states:
            named.append(((*place, "from"), source))
        elif flow.states[source].type == "end":
            yield place, "warning", f"this transition is never taken, because '{source}' ends the flow"
    missing = [(place, name) for place, name in named if name not in flow.states]
    for place, name in missing[:50]:
        yield place, "error", f"missing target: there is no state '{name}'{_suggestion(name, flow.states)}"


def _paths(flow: Flow) -> Iterator[Remark]:
    sources: dict[str, set[str]] = {name: set() for name in flow.states}
    for name, transitions in flow.exits.items():
        for transition in transitions:
            sources[transition.to].add(name)
    waiting = [name for name in flow.states if flow.leaves_flow(name)]
    can_end = set(waiting)
    while waiting:
        found = sources[waiting.pop()] - can_end
        can_end |= found
        waiting += found
    stranded = {name for name in flow.reachable if name not in can_end}
    without_exit = {name for name in stranded if not flow.exits[name]}
    for name in flow.states:
        place = ("flow", "states", name)
        if name not in flow.reachable:
            yield place, "warning", f"the state '{name}' is unreachable: no path leads to it"
        elif name in without_exit:
            yield (
                place,
                "warning",
                f"the state '{name}' is a dead end: give it a transition, or the type 'end'",
            )
        elif name in stranded and not without_exit:
            yield place, "warning", f"the state '{name}' is a dead end: no path from it reaches an end state"


def _loops(flow: Flow) -> Iterator[Remark]:
    def redirects_here(name: str) -> bool:
        return any(isinstance(act, Redirect) and act.target == flow.name for act in flow.states[name].actions)

    certain = {name: [flow.definition.initial_state] for name in flow.states if redirects_here(name)}
    possible = dict(certain)
    for name, transitions in flow.exits.items():
        if name not in certain and (flow.passes_on(name) or flow.states[name].metadata.skip_conditions):
            possible[name] = [transition.to for transition in transitions]
            if flow.passes_on(name) and transitions[0].unconditional:
                certain[name] = [transitions[0].to]
    cases: list[tuple[dict[str, list[str]], Severity, str]] = [
        (certain, "error", "never waits"),
        (possible, "warning", "may go round and never wait"),
    ]
    for graph, severity, verdict in cases:
        try:
            graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            loop = error.args[1][::-1]
            yield (
                ("flow", "states", loop[0]),
                severity,
                f"the loop {' -> '.join(loop)} {verdict} for the user",
            )
            return


def _states(flow: Flow) -> Iterator[Remark]:
    for name, state in flow.states.items():
        place = ("flow", "states", name)
        if state.validation:
            yield from _rules((*place, "validation"), state.validation)
        if state.type not in ("end", "ai_response") and not (state.message.text or state.message.template):
            yield place, "warning", f"the state '{name}' has no message to ask with"
        for key in state.metadata.model_extra or ():
            if hint := _suggestion(key, ["progress", "skip_conditions"], cutoff=0.8):
                yield (*place, "metadata", key), "warning", f"unknown key '{key}'{hint}"
        used = roots(set(placeholders(state.message.text)))
        for unset in sorted(used - flow.fields - _GIVEN_NAMES - state.message.variables.keys()):
            yield (
                (*place, "message"),
                "note",
                f"nothing here sets '{unset}'; it is empty unless the caller gives it",
            )


def _condition(place: Place, condition: Condition) -> Iterator[Remark]:
    for index, part in enumerate(condition.conditions):
        yield from _condition((*place, "conditions", index), part)
    if condition.condition:
        yield from _condition((*place, "condition"), condition.condition)
    if (condition.comparison or "").endswith("matches") and (
        fault := pattern_fault(as_text(condition.value))
    ):
        yield (*place, "value"), "error", f"bad pattern: {fault}"
    if condition.plug_in and condition.plug_in not in CONDITIONS:
        yield place, "error", f"no installed package registers the condition '{condition.plug_in}'"


def _rules(place: Place, rules: Rules) -> Iterator[Remark]:
    if rules.pattern and (fault := pattern_fault(rules.pattern)):
        yield (*place, "pattern"), "error", f"bad pattern: {fault}"
    if rules.custom_validator and rules.custom_validator not in VALIDATORS:
        cause = f"no installed package registers the validator '{rules.custom_validator}'"
        yield (*place, "custom_validator"), "error", cause
    if rules.kind != "date" and rules.format not in (None, rules.kind, *FORMATS):
        yield (*place, "format"), "warning", f"the format '{rules.format}' is not known, so it is not checked"
    for low, high in (("min", "max"), ("min_length", "max_length"), ("min_items", "max_items")):
        least, most = getattr(rules, low), getattr(rules, high)
        if isinstance(least, int | float) and isinstance(most, int | float) and least > most:
            yield (*place, low), "error", f"no reply can pass, because {low} is above {high}"
    for side, bound in (("min", rules.min), ("max", rules.max)):
        if bound is not None and isinstance(bound, int | float) == (rules.kind == "date"):
            wanted = "a date such as 2030-01-31, or today" if rules.kind == "date" else "a number"
            yield (*place, side), "error", f"'{side}' must be {wanted}"
    if rules.items:
        yield from _rules((*place, "items"), rules.items)
    for name, part in rules.properties.items():
        yield from _rules((*place, "properties", name), part)
