"""Taking an answer, leaving a state and entering the next."""

from collections.abc import Iterable, Mapping
from typing import Any

from rejoinder.flows.actions.base import Action
from rejoinder.flows.actions.built_in import SetField
from rejoinder.flows.file.flow import Flow
from rejoinder.flows.file.model import Message
from rejoinder.flows.runtime.outcome import RefusedReplyError
from rejoinder.flows.runtime.run import Answer
from rejoinder.flows.runtime.turn import FlowTurn, Step
from rejoinder.platform.errors import RejoinderError
from rejoinder.platform.templates import look_up, render, render_value
from rejoinder.schemas.fields import MAX_MESSAGE_CHARACTERS
from rejoinder.schemas.flows import Prompt

MAX_PROMPT_CHARACTERS = 20_000


class NoTransitionError(Exception):
    pass


def choose_exit(flow: Flow, state: str, values: Mapping[str, Any]) -> int | None:
    return next((index for index, way in enumerate(flow.exits[state]) if way.condition.holds(values)), None)


def values_with_reply(turn: FlowTurn, state: str, reply: Any) -> dict[str, Any]:
    """What the state's conditions would see if this were its answer."""
    said = {"user_response": reply}
    saved = {field: reply} if (field := turn.flow.states[state].save_as) else {}
    return turn.values | saved | said | {"previous_state": said, "current_state": state}


async def take(turn: FlowTurn) -> Step | None:
    """Accept `turn.taken` as the answer to the current state."""
    run, state = turn.run, turn.state
    turn.recording = Answer(state=run.state, value=turn.taken, reply_before=run.reply)
    turn.data_before, turn.answered = run.data, run.state
    turn.outcome.previous_state = turn.outcome.previous_state or run.state
    run.reply = turn.taken
    run.moves += 1
    if state.save_as:
        await perform(turn, [save_reply(state.save_as)])
    if (index := choose_exit(turn.flow, run.state, turn.values)) is None:
        raise NoTransitionError
    return await _leave(turn, index)


def save_reply(field: str) -> SetField:
    return SetField(type="set_field", target=field, value="{{user_response}}")


async def enter(turn: FlowTurn, name: str) -> Step | None:
    run, state = turn.run, turn.flow.states[name]
    run.state = name
    if state.metadata.skip_conditions and (step := await _skip(turn)):
        return step
    run.visit(name)
    await perform(turn, state.actions)
    turn.after_skip = False
    if turn.redirect:
        if state.type == "end":
            turn.outcome.said.append(prompt_of(turn, state.message).text)
        return None
    ask(turn, name)
    if state.type == "end":
        run.status, run.completed_at = "completed", run.updated_at
    if state.type != "ai_response":
        return None
    await _answer(turn)
    if turn.flow.passes_on(name) and (index := choose_exit(turn.flow, name, turn.values)) is not None:
        turn.outcome.said.append(run.prompt.text)
        return await _leave(turn, index)
    return None


def ask(turn: FlowTurn, name: str) -> None:
    """Show the state's message, without running its actions."""
    run, state = turn.run, turn.flow.states[name]
    if run.state != name or not run.history:
        run.visit(name)
    run.state_type, run.progress = state.type, turn.flow.progress[name]
    turn.outcome.prompt = run.prompt = prompt_of(turn, state.message)


def prompt_of(turn: FlowTurn, message: Message) -> Prompt:
    values = turn.values
    values |= render_value(message.variables, values)

    def fill(template: str) -> str:
        return render(template, values)[:1000]

    buttons = [
        {"label": fill(button.label), "value": fill(button.label if button.value is None else button.value)}
        | ({"action": button.action} if button.action else {})
        for button in message.buttons
    ]
    text = render(message.text or message.template, values)[:MAX_PROMPT_CHARACTERS]
    return Prompt(text=text, quick_replies=list(map(fill, message.quick_replies)), buttons=buttons)


async def perform(turn: FlowTurn, actions: Iterable[Action]) -> None:
    for action in actions:
        if turn.after_skip and isinstance(action, SetField) and action.reads_reply:
            continue
        for attempt in range(1, action.tries + 1):
            try:
                turn.outcome.actions.append({"type": action.type, **await action.run(turn)})
                break
            except Exception as error:
                if attempt < action.tries and not isinstance(error, RefusedReplyError):
                    continue
                cause = error.message if isinstance(error, RejoinderError) else type(error).__name__
                turn.outcome.actions.append({"type": action.type, "error": cause})
                if action.on_error != "continue":
                    raise


async def _leave(turn: FlowTurn, index: int) -> Step | None:
    transition = turn.flow.exits[turn.run.state][index]
    if turn.recording:
        turn.recording.exits.append((turn.run.state, index))
    await perform(turn, transition.actions)
    return None if turn.redirect else Step(transition.to, "enter")


async def _skip(turn: FlowTurn) -> Step | None:
    """A state with no transition that fits is asked after all."""
    name, state = turn.run.state, turn.state
    # Its entry actions may be what stores the answer to the question before, which must not be lost with it.
    storing = [action for action in state.actions if isinstance(action, SetField) and action.reads_reply]
    values = turn.values
    if not turn.after_skip:
        values |= {action.target: render_value(action.value, values) for action in storing}
    if not all(condition.holds(values) for condition in state.metadata.skip_conditions):
        return None
    stored = (look_up(field, values) for field in turn.flow.answer_fields[name])
    known = next((value for value in stored if value is not None), None)
    said = {"user_response": known}
    if (index := choose_exit(turn.flow, name, values | said | {"previous_state": said})) is None:
        return None
    await perform(turn, storing)
    turn.after_skip = True
    if known is not None:
        turn.run.reply = known
    return await _leave(turn, index) or Step(name, "ask")


async def _answer(turn: FlowTurn) -> None:
    if question := render(turn.state.prompt_config.question, turn.values).strip():
        answer = await turn.host.answer(
            question[:MAX_MESSAGE_CHARACTERS], turn.state.prompt_config.instructions
        )
        turn.outcome.answers.append(answer)
        turn.run.prompt.text = "\n\n".join(filter(None, [turn.run.prompt.text, answer.text]))
