"""Decides what a message is: the answer, a command, a correction or a question on the side."""

from rejoinder.flows.replies.choices import Choice, pick
from rejoinder.flows.replies.corrections import Correction, closeness, introduced_name, read_correction
from rejoinder.flows.replies.words import is_one_of, is_question, without_courtesy, words_of
from rejoinder.flows.runtime.correcting import correct, find_answer, find_unanswered, note_ahead
from rejoinder.flows.runtime.moving import prompt_of, take
from rejoinder.flows.runtime.replies import has_exit, mentions, own_choice, read_answer, rules_of
from rejoinder.flows.runtime.run import Pending
from rejoinder.flows.runtime.turn import FlowTurn, Step
from rejoinder.flows.validation import Reading
from rejoinder.schemas.flows import Prompt

IT_WAS_MY_ANSWER = "That was my answer"


async def hear(turn: FlowTurn) -> Step | None:
    run, name, text = turn.run, turn.run.state, turn.text.strip()
    pending, run.pending = run.pending or Pending(), None
    if pending.set_aside is not None and is_one_of(text, [IT_WAS_MY_ANSWER, "it was my answer"]):
        return await _accept(turn, await read_answer(turn, name, pending.set_aside))
    text = _chosen_date(text, pending.options) or text
    if pending.correcting is not None:
        return await _hear_new_value(turn, pending.correcting, text)
    if own_choice(turn, name, text):
        return await _accept(turn, await read_answer(turn, name, text))
    if (command := _command(turn, text)) and not mentions(turn, name, text):
        return _obey(turn, command)
    reading = await read_answer(turn, name, text)
    return await (_accept(turn, reading) if turn.clicked else _hear_typed(turn, text, reading))


def _chosen_date(text: str, options: list[str]) -> str | None:
    """By its number, or by a word that only one of them has: "April"."""
    if choice := pick(text, [Choice.plain(option) for option in options]):
        return choice.label
    said = set(without_courtesy(text))
    fitting = [option for option in options if said and said <= set(words_of(option))]
    return fitting[0] if len(fitting) == 1 else None


async def _hear_typed(turn: FlowTurn, text: str, reading: Reading) -> Step | None:
    name = turn.run.state
    fits, free_text = has_exit(turn, name, reading), rules_of(turn, name).is_free_text
    if (fits and not free_text) or reading.options:
        return await _accept(turn, reading)
    # Where anything would do as an answer, only a plain sign makes a message something else.
    open_ended = fits and turn.state.type != "confirmation"
    if open_ended and (person := introduced_name(text, turn.flow.answer_fields[name])):
        return await _accept(turn, await read_answer(turn, name, person))
    if correction := read_correction(text, turn.settings.flow_correction_words):
        if correction.value is not None and _restates(turn, correction, open_ended):
            return await _accept(turn, await read_answer(turn, name, correction.value))
        if (correction.announced or not open_ended) and (
            meant := await _target(turn, correction, open_ended)
        ):
            step = await _amend(turn, meant, correction.value)
            if open_ended and (turn.outcome.faults or correction.value is None):
                _offer_to_take(turn, text)
            return step
        if not (correction.subject or open_ended) and correction.value is not None:
            restated = await read_answer(turn, name, correction.value)
            reading = restated if has_exit(turn, name, restated) else reading
    if is_question(text) and turn.flow.allows_side_questions(name):
        answer = await turn.host.answer(text)
        if answer.supported or not open_ended:
            turn.outcome.kind = "side_question"
            turn.outcome.answers.append(answer)
            turn.outcome.said.append(answer.text)
            if open_ended:
                _offer_to_take(turn, text)
            return None
    return await _accept(turn, reading)


async def _target(turn: FlowTurn, correction: Correction, open_ended: bool) -> tuple[str, int | None] | None:
    """The state that asks for the corrected value, and the position of its answer if it has one."""
    position = await find_answer(turn, correction)
    state = find_unanswered(turn, correction) if position is None else turn.run.answers[position].state
    if state is None:
        return None
    if open_ended and correction.value is not None:
        # "Actually it's 3 weeks old" describes something, though it can be read as a number.
        wordy = len(correction.value.split()) > 2
        if wordy and not correction.subject and rules_of(turn, state).kind == "number":
            return None
        # "Actually the issue is on the login page" names the issue, but picks none of its choices.
        reading = await read_answer(turn, state, correction.value)
        if not (reading.faults or has_exit(turn, state, reading)):
            return None
    return state, position


async def _amend(turn: FlowTurn, target: tuple[str, int | None], text: str | None) -> Step | None:
    state, position = target
    if position is not None:
        return await _correct(turn, position, text)
    reading = await read_answer(turn, state, text or "")
    if reading.faults:
        turn.outcome.kind, turn.outcome.faults = "invalid", reading.faults
        return None
    return await note_ahead(turn, state, reading.value)


def _restates(turn: FlowTurn, correction: Correction, open_ended: bool) -> bool:
    """ "My name is Ann", said to the very question that asks for the name."""
    name = turn.run.state
    if open_ended and not ("name" in correction.subject or correction.announced):
        return False
    names = [name, *turn.flow.answer_fields[name], rules_of(turn, name).kind]
    here = max(closeness(correction.subject, candidate) for candidate in names)
    earlier = [
        closeness(correction.subject, field)
        for answer in turn.run.answers
        if answer.state != name and correction.announced
        for field in turn.flow.answer_fields[answer.state]
    ]
    return here > max(earlier, default=0)


async def _accept(turn: FlowTurn, reading: Reading) -> Step | None:
    if reading.faults:
        _refuse(turn, reading, correcting=None)
        return None
    turn.taken = reading.value
    return await take(turn)


def _refuse(turn: FlowTurn, reading: Reading, correcting: int | None) -> None:
    turn.outcome.kind, turn.outcome.faults = "invalid", reading.faults
    if reading.options:
        turn.run.pending = Pending(options=reading.options, correcting=correcting)
        turn.outcome.prompt = Prompt(text=reading.faults[0][1], quick_replies=reading.options)


def _offer_to_take(turn: FlowTurn, text: str) -> None:
    prompt = turn.outcome.prompt
    turn.run.pending = (turn.run.pending or Pending()).model_copy(update={"set_aside": text})
    turn.outcome.prompt = prompt.model_copy(
        update={"quick_replies": [*prompt.quick_replies, IT_WAS_MY_ANSWER]}
    )


async def _correct(turn: FlowTurn, position: int, text: str | None) -> Step | None:
    if text is None:
        turn.outcome.kind = "corrected"
        _ask_for_new_value(turn, position)
        return None
    reading = await read_answer(turn, turn.run.answers[position].state, text)
    if reading.faults:
        _refuse(turn, reading, correcting=position)
        return None
    return await correct(turn, position, reading.value)


def _ask_for_new_value(turn: FlowTurn, position: int) -> None:
    turn.run.pending = Pending(correcting=position)
    turn.outcome.prompt = prompt_of(turn, turn.flow.states[turn.run.answers[position].state].message)


async def _hear_new_value(turn: FlowTurn, position: int, text: str) -> Step | None:
    command = None if own_choice(turn, turn.run.answers[position].state, text) else _command(turn, text)
    if command == "back":
        turn.outcome.kind = "went_back"
        return None
    if command:
        return _obey(turn, command)
    if is_question(text) and turn.flow.allows_side_questions(turn.run.answers[position].state):
        answer = await turn.host.answer(text)
        if answer.supported:
            turn.outcome.kind, turn.outcome.answers, turn.outcome.said = (
                "side_question",
                [answer],
                [answer.text],
            )
            _ask_for_new_value(turn, position)
            return None
    step = await _correct(turn, position, text)
    if turn.outcome.faults and not turn.run.pending:
        _ask_for_new_value(turn, position)
    return step


def _command(turn: FlowTurn, text: str) -> str | None:
    settings = turn.settings
    commands = {
        "back": settings.flow_back_words,
        "cancel": settings.flow_cancel_words,
        "restart": settings.flow_restart_words,
    }
    if len(text) > 100:
        return None
    return next((command for command, words in commands.items() if is_one_of(text, words)), None)


def _obey(turn: FlowTurn, command: str) -> Step | None:
    run, outcome = turn.run, turn.outcome
    if command == "restart":
        outcome.kind = "restarted"
    elif command == "cancel":
        outcome.kind, run.status = "cancelled", "cancelled"
        outcome.prompt = run.prompt = Prompt(text="All right, I have cancelled that.")
        run.leave()
    elif run.answers:
        outcome.kind, outcome.previous_state = "went_back", run.state
        return Step(run.rewind(len(run.answers) - 1).state, "ask")
    else:
        outcome.kind = "went_back"
        outcome.said.append("There is no earlier question to go back to.")
    return None
