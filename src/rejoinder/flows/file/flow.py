"""A flow file with what follows from it: the transitions of each state, progress, and where answers go."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from rejoinder.flows.actions.base import Action
from rejoinder.flows.actions.built_in import Redirect, SetField
from rejoinder.flows.conditions import REPLY_NAMES, Condition, roots
from rejoinder.flows.file.model import Definition, State, Transition
from rejoinder.platform.templates import placeholders
from rejoinder.platform.yaml_source import Place


@dataclass(eq=False)
class Flow:
    definition: Definition
    revision: str
    """Names this content for ever."""
    trusted: bool = True
    """Whether it is the operator's own, and so may use secrets and MCP servers."""
    first_key: str = "states"
    """Which of `states` and `transitions` comes first in the file."""

    @property
    def name(self) -> str:
        return self.definition.name

    @property
    def states(self) -> dict[str, State]:
        return self.definition.states

    def placed_transitions(self) -> Iterator[tuple[Place, str | None, Transition]]:
        """Each with its place in the file and the state that it leaves."""
        for name, state in self.states.items():
            for index, transition in enumerate(state.transitions):
                yield ("flow", "states", name, "transitions", index), name, transition
        for index, transition in enumerate(self.definition.transitions):
            yield ("flow", "transitions", index), transition.source, transition
        for name, state in self.states.items():
            if state.next:
                yield ("flow", "states", name, "next"), name, Transition(to=state.next, priority=float("inf"))

    def placed_actions(self) -> Iterator[tuple[Place, Action]]:
        holders: list[tuple[Place, State | Transition]] = [
            (("flow", "states", name), state) for name, state in self.states.items()
        ]
        holders += [(place, transition) for place, _, transition in self.placed_transitions()]
        for place, holder in holders:
            for index, action in enumerate(holder.actions):
                yield (*place, "actions", index), action

    def placed_conditions(self) -> Iterator[tuple[Place, Condition]]:
        for place, _, transition in self.placed_transitions():
            yield (*place, "condition"), transition.condition
        for name, state in self.states.items():
            for index, condition in enumerate(state.metadata.skip_conditions):
                yield ("flow", "states", name, "metadata", "skip_conditions", index), condition

    @cached_property
    def exits(self) -> dict[str, list[Transition]]:
        """Each state's transitions, in the order in which they are tried."""
        exits: dict[str, list[Transition]] = {name: [] for name in self.states}
        placed = sorted(self.placed_transitions(), key=lambda entry: entry[0][1] != self.first_key)
        for _, source, transition in sorted(placed, key=lambda entry: entry[2].priority):
            if source in exits and transition.to in exits and self.states[source].type != "end":
                exits[source].append(transition)
        return exits

    def passes_on(self, name: str) -> bool:
        """Whether an `ai_response` state goes on by itself. It waits if its transitions ask about a reply."""
        if self.states[name].type == "ai_response":
            for transition in self.exits[name]:
                if transition.unconditional or transition.condition.reads_reply:
                    return transition.unconditional
        return False

    def leaves_flow(self, name: str) -> bool:
        actions = [*self.states[name].actions, *(act for way in self.exits[name] for act in way.actions)]
        return self.states[name].type == "end" or any(isinstance(action, Redirect) for action in actions)

    def allows_side_questions(self, name: str) -> bool:
        if (allowed := self.states[name].digressions) is not None:
            return allowed
        # Where the flow itself answers the reply, a question is the very thing that it asked for.
        targets = (self.states[transition.to] for transition in self.exits[name])
        answered = any(
            target.type == "ai_response"
            and roots(set(placeholders(target.prompt_config.question)))
            & {*REPLY_NAMES, *self.answer_fields[name]}
            for target in targets
        )
        state = self.states[name]
        return self.definition.digressions and not (answered and not state.message.buttons)

    @cached_property
    def answer_fields(self) -> dict[str, list[str]]:
        """The fields that hold each state's answer, whichever of the format's three ways stores it."""
        fields = {name: [state.save_as] if state.save_as else [] for name, state in self.states.items()}
        on_entry = {
            name: [act.target for act in state.actions if isinstance(act, SetField) and act.reads_reply]
            for name, state in self.states.items()
        }
        for name, transitions in self.exits.items():
            for way in transitions:
                fields[name] += [
                    act.target for act in way.actions if isinstance(act, SetField) and act.reads_reply
                ]
                fields[name] += on_entry[way.to]
        return {name: list(dict.fromkeys(found)) for name, found in fields.items()}

    @cached_property
    def fields(self) -> set[str]:
        """The top-level fields that the flow itself sets."""
        stored = {action.stores for _, action in self.placed_actions()}
        return roots({name for name in stored | {state.save_as for state in self.states.values()} if name})

    @cached_property
    def names(self) -> set[str]:
        """Every template name that the flow reads."""
        parts = [[state.message.model_dump(), state.prompt_config.question] for state in self.states.values()]
        names = set(placeholders(parts))
        names.update(*(action.names() for _, action in self.placed_actions()))
        names.update(*(condition.names() for _, condition in self.placed_conditions()))
        return names

    @cached_property
    def namespaces(self) -> list[str]:
        return sorted({name.split(".")[1] for name in self.names if name.startswith("context.")})

    @cached_property
    def reachable(self) -> list[str]:
        """Ordered so that only a transition that closes a loop points backwards."""
        start = self.definition.initial_state
        if start not in self.states:
            return []
        seen, finished, stack = {start}, [], [(start, iter(self.exits[start]))]
        while stack:
            if target := next((way.to for way in stack[-1][1] if way.to not in seen), None):
                seen.add(target)
                stack.append((target, iter(self.exits[target])))
            else:
                finished.append(stack.pop()[0])
        return finished[::-1]

    @cached_property
    def progress(self) -> dict[str, float]:
        """The file's own figure, else the state's share of the longest path through it, which never falls."""
        rank = {name: position for position, name in enumerate(self.reachable)}
        onward = {name: [way.to for way in self.exits[name] if rank[way.to] > rank[name]] for name in rank}
        behind, ahead = dict.fromkeys(self.states, 1), dict.fromkeys(self.states, 1)
        for name in self.reachable:
            for target in onward[name]:
                behind[target] = max(behind[target], behind[name] + 1)
        for name in reversed(self.reachable):
            last = 0 if self.states[name].type == "end" else 1
            ahead[name] = max((ahead[target] + 1 for target in onward[name]), default=last)
        derived = {name: round(behind[name] / (behind[name] + ahead[name]), 2) for name in self.states}
        return {
            name: derived[name] if state.metadata.progress is None else state.metadata.progress
            for name, state in self.states.items()
        }
