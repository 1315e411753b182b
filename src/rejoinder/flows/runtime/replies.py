"""What a message would be worth as the answer to one state."""

from rejoinder.flows.file.rules import Rules
from rejoinder.flows.replies.choices import Choice, pick, pick_by_opening, pick_in_sentence, pick_yes_or_no
from rejoinder.flows.replies.words import is_one_of, words_of, yes_or_no
from rejoinder.flows.runtime.moving import choose_exit, prompt_of, values_with_reply
from rejoinder.flows.runtime.turn import FlowTurn
from rejoinder.flows.validation import Reading
from rejoinder.platform.templates import as_text

_NO_RULES = Rules()


def rules_of(turn: FlowTurn, name: str) -> Rules:
    return turn.flow.states[name].validation or _NO_RULES


def choices_of(turn: FlowTurn, name: str) -> list[Choice]:
    """What the state shows, then its `enum`, then the replies that its transitions look for."""
    prompt = turn.run.prompt if name == turn.run.state else prompt_of(turn, turn.flow.states[name].message)
    rules = rules_of(turn, name)
    choices = [Choice(button["value"], button["label"]) for button in prompt.buttons]
    choices += map(Choice.plain, prompt.quick_replies)
    shown = bool(choices)
    if rules.type != "array":
        choices += [Choice.plain(value, numbered=not shown) for value in rules.enum]
    sought = [
        leaf.value
        for transition in turn.flow.exits[name]
        for leaf in transition.condition.leaves()
        if leaf.comparison == "equals" and leaf.subject in ("user_response", turn.flow.states[name].save_as)
    ]
    known = {"", *(as_text(choice.value).casefold() for choice in choices)}
    for value in map(as_text, sought if rules.is_free_text else ()):
        if "{{" not in value and value.casefold() not in known:
            known.add(value.casefold())
            choices.append(Choice.plain(value, numbered=False))
    return choices


def own_choice(turn: FlowTurn, name: str, text: str) -> Choice | None:
    rules = rules_of(turn, name)
    return pick(text, choices_of(turn, name), by_position=rules.kind in ("string", "array", "date"))


def mentions(turn: FlowTurn, name: str, text: str) -> bool:
    """Whether the state's transitions look for this very word, as with `contains: cancel`."""
    said = set(words_of(text))
    return any(
        said & set(words_of(as_text(leaf.value))) and leaf.holds(values_with_reply(turn, name, text))
        for transition in turn.flow.exits[name]
        for leaf in transition.condition.leaves()
        if leaf.comparison in ("equals", "contains", "matches") and leaf.reads_reply
    )


def has_exit(turn: FlowTurn, name: str, reading: Reading) -> bool:
    if reading.faults:
        return False
    return choose_exit(turn.flow, name, values_with_reply(turn, name, reading.value)) is not None


async def read_answer(turn: FlowTurn, name: str, text: str) -> Reading:
    state, rules, choices = turn.flow.states[name], rules_of(turn, name), choices_of(turn, name)
    confirming = state.type == "confirmation"
    choice = own_choice(turn, name, text) or pick_yes_or_no(text, choices, confirming=confirming)
    if _declines(turn, name, text):
        return await turn.read("", rules)
    if choice is None:
        if confirming and not state.message.buttons and (meant := yes_or_no(text)) is not None:
            plain = await turn.read("yes" if meant else "no", rules)
            if has_exit(turn, name, plain):
                return plain
        reading = await turn.read(text, rules)
        if has_exit(turn, name, reading):
            return reading
        choice = pick_by_opening(text, choices)
        if choice is None and not confirming:
            choice = pick_in_sentence(text, choices, state.message.text)
        if choice is None:
            return reading
    reading = await turn.read(choice.value, rules)
    # A button that the state offers is a valid answer, even "Skip" beside a question for an email address.
    offered = choice.numbered and not rules.enum and rules.type != "array"
    return Reading(choice.value) if reading.faults and offered else reading


def _declines(turn: FlowTurn, name: str, text: str) -> bool:
    """A chat cannot send the empty reply that an optional question accepts, so a word stands for it."""
    rules = rules_of(turn, name)
    optional = "required" in rules.model_fields_set and not rules.required
    if not (optional and is_one_of(text, turn.settings.flow_skip_words)):
        return False
    valued = [button.value or "" for button in turn.flow.states[name].message.buttons]
    return not (mentions(turn, name, text) or is_one_of(text, [*valued, *map(as_text, rules.enum)]))
