import ast
import unicodedata
import warnings
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rejoinder.evaluation.records import records_in
from rejoinder.platform.decoding import decode
from rejoinder.platform.errors import InvalidInputError, TooLargeError
from rejoinder.schemas.fields import MAX_MESSAGE_CHARACTERS

MAX_FILE_MB = 50
_YES = ("true", "yes", "y", "1", "1.0", "wahr", "ja", "vrai", "oui")
_NO = ("false", "no", "n", "0", "0.0", "falsch", "nein", "faux", "non")


@dataclass(frozen=True)
class Question:
    turns: tuple[str, ...]
    """The user's messages. The reply to the last one is scored."""
    answerable: bool
    answers: tuple[str, ...] = ()
    """Any one of them is right."""
    documents: tuple[str, ...] = ()
    place: str = ""


@dataclass(frozen=True)
class QuestionFile:
    questions: list[Question]
    notes: list[str]
    """What was guessed or left unread."""


def read_questions(path: Path, encoding: str | None = None) -> QuestionFile:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_MB * 2**20 + 1)
        if len(data) > MAX_FILE_MB * 2**20:
            raise TooLargeError(f"{path} is larger than {MAX_FILE_MB} MB. Split it.")
        return _parse(data, encoding)
    except OSError as error:
        raise InvalidInputError(f"{path} cannot be read: {error.strerror}.") from None
    except InvalidInputError as error:
        raise InvalidInputError(f"{path}: {error.message}") from None


def _parse(data: bytes, encoding: str | None) -> QuestionFile:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InvalidInputError("This is a workbook or an archive. Save the questions as CSV or JSON Lines.")
    decoded, ignored = decode(data, encoding), set[str]()
    text = unicodedata.normalize("NFC", decoded.text)
    records = list(records_in(text, ignored)) if text.strip() else []
    if not records:
        raise InvalidInputError("The file has no questions.")
    expects = any(fields.get("answers") or fields.get("documents") for _, fields in records)
    questions = [_question(place, fields, others_expect=expects) for place, fields in records]
    notes = [decoded.doubt] if decoded.doubt else []
    if ignored:
        notes.append(f"These fields were not read: {', '.join(sorted(ignored)[:20])}.")
    guessed = [
        question
        for question, (place, fields) in zip(questions, records, strict=True)
        if not question.answerable and _flag(place, fields.get("answerable")) is None
    ]
    if guessed:
        notes.append(
            f"Questions with neither an answer nor a document ({len(guessed)}) should be refused. "
            "If not, set their `answerable` to yes."
        )
    return QuestionFile(questions, notes)


def _question(place: str, fields: dict[str, Any], *, others_expect: bool) -> Question:
    turns, answers, documents = (
        _texts(place, name, fields.get(name)) for name in ("turns", "answers", "documents")
    )
    if not turns:
        raise InvalidInputError(f"{place} has no question.")
    if max(map(len, turns)) > MAX_MESSAGE_CHARACTERS:
        raise InvalidInputError(f"{place} has a question of more than {MAX_MESSAGE_CHARACTERS:,} characters.")
    answerable = _flag(place, fields.get("answerable"))
    if answerable is None:
        answerable = bool(answers or documents) or not others_expect
    return Question(turns, answerable, answers, documents, place)


def _texts(place: str, name: str, value: Any) -> tuple[str, ...]:
    if isinstance(value, str) and place.startswith("Row"):
        value = _list_in(value)
    items = value if isinstance(value, list) else [value]
    if not all(item is None or isinstance(item, str) for item in items):
        raise InvalidInputError(f"{place}: the {name} must be a text or a list of texts.")
    return tuple(item.strip() for item in items if item and item.strip())


def _list_in(cell: str) -> list[str]:
    """A cell holds several values between bars, or as the list that pandas writes."""
    if cell.startswith("[") and cell.endswith("]") and len(cell) < 100_000:
        with suppress(ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
            with warnings.catch_warnings(action="ignore"):
                listed = ast.literal_eval(cell)
            if isinstance(listed, list):
                return [str(item) for item in listed]
    return cell.split("|")


def _flag(place: str, value: Any) -> bool | None:
    spelling = "" if value is None else str(value).strip().casefold()
    if spelling and spelling not in _YES + _NO:
        raise InvalidInputError(f"{place}: answerable is '{spelling[:40]}'. Write yes or no.")
    return spelling in _YES if spelling else None
