"""Recognises "Actually my email is …" and "change the date to …"."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from rejoinder.flows.replies.words import vocabulary, words_of

_OWNER = r"(?:my|the|our|meine?) "
_SUBJECT = r"(?P<subject>[\w-]+(?: [\w-]+){0,3}?)"
_STATEMENT = re.compile(
    rf"(?:{_OWNER})?{_SUBJECT}(?: (?:is|are|ist|should be|should have been)|['’]s| ?:)"
    r"(?P<marked> actually)? (?P<value>.+)",
    re.IGNORECASE,
)
_REQUEST = re.compile(
    r"(?:(?:yes|yeah|ok|okay),? but )?"
    r"(?:please |can you |can i |could you |i want to |i need to |i['’]d like to )?"
    rf"(?:change|update|correct|fix|set) (?:{_OWNER})?{_SUBJECT}(?: to (?P<value>.+)|(?: please)?[.!?]?)",
    re.IGNORECASE,
)
_UNNAMED = re.compile(r"(?:i meant|make (?:it|that)) (?P<value>.+)", re.IGNORECASE)
_WRONG = re.compile(
    r"(?:(?:that['’]?s|that is|it['’]?s) )?(?:the )?wrong (?P<subject>[\w -]{1,40})[.!]?", re.IGNORECASE
)
_INTRODUCTION = re.compile(
    r"(?:(?:hi|hello|hey|sure)[,.!]? )?(?:i['’]m|i am|it['’]?s|it is|this is|(?:you can )?call me) "
    r"(?P<name>[\w'’.-]+(?: [\w'’.-]+){0,3})!?",
    re.IGNORECASE,
)
_PERSONAL_NAME = vocabulary("name first last full given")
_COMPLAINT = re.compile(r"(?:wrong|incorrect|misspel\w+|not (?:right|correct))\Z", re.IGNORECASE)
_NO_VALUE = re.compile(r"(?:not|no longer|still|never|that|being|missing|broken|showing)\b", re.IGNORECASE)
_OLD_VALUE = re.compile(r", not .*")
_PRONOUNS = {"it", "that", "this"}
_FILLERS = vocabulary(
    "ask collect get enter request choose select for of user customer your correct real right new"
)
_VAGUE = {"address", "number", "adresse"}
_SYNONYMS = {
    "mail": "email",
    "telephone": "phone",
    "mobile": "phone",
    "cell": "phone",
    "surname": "last name",
}


@dataclass(frozen=True, slots=True)
class Correction:
    subject: frozenset[str]
    """Empty for "Actually it's …"."""
    value: str | None
    """`None` for "Change my email"."""
    announced: bool
    """Whether the user marked it as a correction, or only made a statement."""


def read_correction(text: str, openers: Iterable[str]) -> Correction | None:
    rest = " ".join(text.split())
    opening = "|".join(map(re.escape, openers))
    opener = (
        re.match(rf"(?:oh,? )?(?:(?:{opening})\b[ ,.!:;–—-]*){{1,3}}", rest, re.IGNORECASE)
        if opening
        else None
    )
    rest = rest[opener.end() :] if opener else rest
    if request := _REQUEST.fullmatch(rest):
        return Correction(subject_words(request["subject"]), _value(request["value"]), announced=True)
    if unnamed := _UNNAMED.fullmatch(rest):
        return Correction(frozenset(), _value(unnamed["value"]), announced=True)
    if (wrong := _WRONG.fullmatch(rest)) and (subject := subject_words(wrong["subject"])):
        return Correction(subject, None, announced=bool(opener))
    if not (statement := _STATEMENT.fullmatch(rest)):
        return None
    value = _value(statement["value"]) or ""
    subject, announced = subject_words(statement["subject"]), bool(opener or statement["marked"])
    if _COMPLAINT.match(value):
        return Correction(subject, None, announced)
    return None if _NO_VALUE.match(value) else Correction(subject, value, announced)


def introduced_name(text: str, fields: Iterable[str]) -> str | None:
    """The name in "I'm Ann Lee", where a field is a person's name. Capitals tell it from "I'm busy"."""
    if not any("name" in words and words <= _PERSONAL_NAME for words in map(subject_words, fields)):
        return None
    match = _INTRODUCTION.fullmatch(" ".join(text.split()))
    words = match["name"].split() if match else []
    return _value(" ".join(words)) if words and words[0][0].isupper() and words[-1][0].isupper() else None


def subject_words(name: str) -> frozenset[str]:
    """What `ask_email`, `userEmail` and "e-mail" have in common."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    words = " ".join(_SYNONYMS.get(word, word) for word in words_of(spaced) if word != "e").split()
    return frozenset(words) - _FILLERS - _PRONOUNS


def closeness(subject: frozenset[str], name: str) -> float:
    """From 0, when the subject does not mean this field or state, to 1."""
    words = subject_words(name)
    shared = subject & words
    extra = subject - words - _VAGUE - {"full"}
    if not shared or extra or (shared <= _VAGUE and "email" in words):
        return 0
    return len(shared) / len(subject | words)


def _value(text: str | None) -> str | None:
    if text is None:
        return None
    value = _OLD_VALUE.sub("", text).rstrip("!?").removesuffix(" please").rstrip(", ")
    # The full stop ends the sentence, unless it ends an abbreviation such as "Jr." or "Inc."
    if not re.search(r"\b(?:Jr|Sr|Inc|Ltd|Co|[A-Z])\.\Z", value):
        value = value.removesuffix(".")
    return value.strip('"“”')
