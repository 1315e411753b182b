"""What a conversation remembers: a window of exchanges and, for a model, a summary of those before it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rejoinder.agents.responding.markers import without_markers
from rejoinder.agents.turns import State, TurnInput
from rejoinder.flows import is_question
from rejoinder.platform.search import split_sentences
from rejoinder.platform.templates import as_text

WINDOW_EXCHANGES = 6
WINDOW_CHARACTERS = 1000
MAX_SUMMARY_CHARACTERS = 3000
FLAG = " [unverified]"
_NOTE_CHARACTERS = 200
_SAID, _ASKED, _ANSWERED = "The user said: ", "The user asked: ", "The assistant said: "


@dataclass(frozen=True)
class InputWithHistory(TurnInput):
    """From a client that kept the conversation itself, which this one then begins with."""

    history: Sequence[tuple[str, str]] = ()


def exchange_entry(
    question: str, answer: str, document_ids: Sequence[str] = (), topic: str = ""
) -> dict[str, Any]:
    return {
        "question": question[:WINDOW_CHARACTERS],
        "answer": answer[:WINDOW_CHARACTERS],
        "document_ids": list(dict.fromkeys(document_ids)),
        "topic": topic,
    }


def with_exchanges(state: State, exchanges: Sequence[dict[str, Any]], *, summarised: bool) -> State:
    """What leaves the window becomes notes at no cost. A model condenses them only when they grow long."""
    window = [*state.get("window", []), *exchanges]
    update: State = {"window": window[-WINDOW_EXCHANGES:]}
    if summarised and (leaving := window[:-WINDOW_EXCHANGES]):
        notes = [*state.get("summary", "").splitlines(), *(note for each in leaving for note in _notes(each))]
        update["summary"] = shortened("\n".join(notes), MAX_SUMMARY_CHARACTERS)
    return update


def shortened(summary: str, characters: int) -> str:
    """Old answers go first, then old questions. What the user said cannot be looked up again."""
    notes = list(dict.fromkeys(summary.splitlines()))
    excess = sum(len(note) + 1 for note in notes) - characters
    dropped = set()
    for note in sorted(notes, key=lambda note: (not note.startswith(_ANSWERED), not note.startswith(_ASKED))):
        if excess <= 0:
            break
        dropped.add(note)
        excess -= len(note) + 1
    return "\n".join(note for note in notes if note not in dropped)


def grounds_in(state: State, message: str, properties: dict[str, Any]) -> list[str]:
    """What a claim may rest on besides passages. A question asserts nothing, whatever it presumes."""
    window = state.get("window", [])
    said = [
        sentence
        for text in (*(each["question"] for each in window), message)
        for sentence in _statements(text)
    ]
    return [
        "\n".join(said),
        "\n".join(sentence for each in window for sentence in _checked(each["answer"])),
        "\n".join(note for note in state.get("summary", "").splitlines() if not note.startswith(_ASKED)),
        "\n".join(f"{name.replace('_', ' ')}: {as_text(value)}" for name, value in properties.items()),
    ]


def _statements(text: str) -> list[str]:
    return [sentence for sentence in split_sentences(text) if not is_question(sentence)]


def _checked(answer: str) -> list[str]:
    # The flag stands after the full stop, where the splitter would give it to the next sentence.
    sentences = split_sentences(without_markers(answer).replace(FLAG, "\0\n"))
    return [sentence for sentence in sentences if not sentence.endswith("\0")]


def _notes(exchange: dict[str, Any]) -> list[str]:
    notes = [
        (_ASKED if is_question(sentence) else _SAID) + sentence[:_NOTE_CHARACTERS]
        for sentence in split_sentences(exchange["question"])
    ]
    return notes + [_ANSWERED + sentence[:_NOTE_CHARACTERS] for sentence in _checked(exchange["answer"])[:1]]
