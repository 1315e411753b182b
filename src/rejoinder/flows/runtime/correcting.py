"""Changes an earlier answer, and whatever was worked out from it."""

from typing import Any

from rejoinder.flows.actions.base import Action
from rejoinder.flows.actions.built_in import SetField
from rejoinder.flows.conditions import roots
from rejoinder.flows.replies.corrections import Correction, closeness
from rejoinder.flows.replies.words import words_of
from rejoinder.flows.runtime.moving import (
    NoTransitionError,
    choose_exit,
    perform,
    save_reply,
    values_with_reply,
)
from rejoinder.flows.runtime.replies import read_answer, rules_of
from rejoinder.flows.runtime.run import Answer
from rejoinder.flows.runtime.turn import FlowTurn, Step
from rejoinder.platform.templates import as_text


async def find_answer(turn: FlowTurn, correction: Correction) -> int | None:
    """The position of the answer that the user means: the closest by name, and of those the latest."""
    answers = list(enumerate(turn.run.answers))
    if correction.subject:
        scored = [
            (closeness(correction.subject, name), position)
            for position, answer in answers
            if turn.flow.states[answer.state].type != "confirmation" or turn.flow.answer_fields[answer.state]
            for name in (*_fields(turn, answer), answer.state, rules_of(turn, answer.state).kind)
        ]
        score, position = max(scored, default=(0, 0))
        return position if score else None
    # "Actually it's …" names nothing, so only a value of the right kind can tell.
    for position, answer in reversed(answers if correction.announced and correction.value else []):
        if not rules_of(turn, answer.state).is_free_text:
            reading = await read_answer(turn, answer.state, correction.value or "")
            if reading.options or not reading.faults:
                return position
    return None


def find_unanswered(turn: FlowTurn, correction: Correction) -> str | None:
    """The state for a field that came with the run, was kept by a reset, or is still to be asked for."""
    scored = [
        (closeness(correction.subject, field), state)
        for state, fields in turn.flow.answer_fields.items()
        for field in fields
        if state != turn.run.state and correction.announced and correction.value
    ]
    score, state = max(scored, key=lambda entry: entry[0], default=(0, ""))
    return state if score else None


async def note_ahead(turn: FlowTurn, state: str, value: Any) -> Step:
    field, reply = turn.flow.answer_fields[state][0], turn.run.reply
    turn.run.reply = value
    await perform(turn, [save_reply(field)])
    turn.run.reply = reply
    _acknowledge(turn, field, value)
    return Step(turn.run.state, "ask")


def _acknowledge(turn: FlowTurn, field: str, value: Any) -> None:
    turn.outcome.kind = "corrected"
    turn.outcome.said.append(f"I have changed the {' '.join(words_of(field))} to {as_text(value)}.")


async def correct(turn: FlowTurn, position: int, value: Any) -> Step | None:
    run, answer = turn.run, turn.run.answers[position]
    _acknowledge(turn, next(iter(_fields(turn, answer)), "answer"), value)

    index = _exit_at_the_time(turn, position, value)
    if index is None:
        raise NoTransitionError
    if index != answer.exits[0][1]:
        return _take_again(turn, position, value)

    current, reply, changed = run.state, run.reply, set[str]()
    answer.value = value
    run.moves += 1
    for later, entry in enumerate(run.answers[position:], position):
        if later > position and _branches_anew(turn, entry, changed):
            run.state = current
            # A yes that was given to the old values does not cover the new ones.
            if turn.flow.states[entry.state].type == "confirmation":
                turn.outcome.previous_state = current
                return Step(run.rewind(later).state, "ask")
            return _take_again(turn, later, entry.value)
        run.state, run.reply, turn.answered = entry.state, entry.value, entry.state
        await _work_out_again(turn, entry, changed, corrected=later == position)
    run.state, run.reply = current, value if position == len(run.answers) - 1 else reply
    return Step(current, "ask")


def _take_again(turn: FlowTurn, position: int, value: Any) -> Step:
    """The answer now takes another branch, so what was said on the old one no longer applies."""
    turn.outcome.previous_state, turn.taken = turn.run.state, value
    turn.run.visit(turn.run.rewind(position).state)
    return Step(turn.run.state, "take")


def _fields(turn: FlowTurn, answer: Answer) -> list[str]:
    """Where the answer went: also `issue_type`, when each branch sets that to a fixed text."""
    taken = turn.flow.exits[answer.state][answer.exits[0][1]]
    fixed = [action.target for action in taken.actions if isinstance(action, SetField)]
    stored = roots({*answer.added, *answer.replaced})
    fields = turn.flow.answer_fields[answer.state] + (fixed if taken.condition.reads_reply else [])
    if turn.flow.states[answer.state].type == "confirmation":
        fields = turn.flow.answer_fields[answer.state]
    return sorted(fields, key=lambda field: not roots({field}) & stored)


def _exit_at_the_time(turn: FlowTurn, position: int, value: Any) -> int | None:
    run = turn.run
    kept = run.data, run.answers, run.reply
    state = run.rewind(position).state
    index = choose_exit(turn.flow, state, values_with_reply(turn, state, value))
    run.data, run.answers, run.reply = kept
    return index


def _branches_anew(turn: FlowTurn, answer: Answer, changed: set[str]) -> bool:
    values = values_with_reply(turn, answer.state, answer.value)
    for state, index in answer.exits:
        read = {name for way in turn.flow.exits[state] for name in way.condition.names()}
        if roots(read) & changed and choose_exit(turn.flow, state, values) != index:
            return True
    return False


async def _work_out_again(turn: FlowTurn, answer: Answer, changed: set[str], *, corrected: bool) -> None:
    """Runs the actions that read a changed value and do no harm when repeated. The rest stay done."""
    field = turn.flow.states[answer.state].save_as
    actions: list[tuple[Action, bool]] = [(save_reply(field), True)] if field else []
    for hop, (state, index) in enumerate(answer.exits):
        transition = turn.flow.exits[state][index]
        sees_reply = hop == 0 or turn.flow.states[state].type == "ai_response"
        actions += [
            (action, sees_reply) for action in (*transition.actions, *turn.flow.states[transition.to].actions)
        ]
    for action, sees_reply in actions:
        read = roots(action.names())
        affected = (corrected and action.reads_reply) or read & changed
        builds_on_itself = action.stores is not None and roots({action.stores}) & read
        if action.repeatable and affected and (sees_reply or not action.reads_reply):
            if builds_on_itself and corrected:
                turn.run.data = turn.run.data | {
                    name: answer.replaced.get(name, "") for name in builds_on_itself
                }
            await perform(turn, [action])
            changed |= roots({action.stores}) if action.stores else set()
