"""Makes a true sentence false in one small way. Independent of the check's own reading of words."""

import random
import re
from collections.abc import Callable
from dataclasses import dataclass

_FIGURE = re.compile(r"(?<=[ $(])\d+(?:[.,]\d+)*(?=[ %),]|\.?$)")
_SPELLED = ["two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "twelve", "twenty"]
_NUMBER_WORD = re.compile(rf"\b(?:{'|'.join(_SPELLED)})\b")
_NAME = re.compile(r"(?<=[a-z,] )[A-Z][a-z]{2,}(?: [A-Z][a-z]{2,})*\b")
_AUXILIARY = re.compile(r"\b(?:is|are|was|were|can|will|must|should|may)\b(?= [a-z])(?! not| no | never)")
_NEGATION = re.compile(r" (?:not|never)\b(?! only| just)|(?<=can)not\b|(?<!ca)(?<!wo)n['’]t\b")
_STRANGERS = ["Okafor", "Lisbon", "Henrietta", "Tasmania", "Initech", "Kowalski"]
_SHORT_CLAIMS = [
    "It is waterproof.",
    "Parking is free.",
    "Members get a discount.",
    "This was later banned.",
    "Refunds are instant.",
    "It won an award.",
]
_ENDINGS = [
    " and comes with a free gift card",
    ", which doctors strongly recommend",
    " and is fully insured",
    " because of a new trade agreement",
    ", and pets are welcome too",
    " with a lifetime guarantee",
]


@dataclass(frozen=True)
class Case:
    sentence: str
    passages: str
    elsewhere: list[str]
    """Sentences about other subjects."""
    chance: random.Random

    def replace(self, pattern: re.Pattern[str], choices: Callable[[str], list[str]]) -> str | None:
        found = list(pattern.finditer(self.sentence))
        match = self.chance.choice(found) if found else None
        if not match or not (options := choices(match[0])):
            return None
        return self.sentence[: match.start()] + self.chance.choice(options) + self.sentence[match.end() :]

    def swap(self, pattern: re.Pattern[str]) -> str | None:
        """Puts in what another sentence of the passages has."""
        others = sorted({found for found in pattern.findall(self.passages) if found not in self.sentence})
        return self.replace(pattern, lambda old: [new for new in others if old not in new])

    def extend(self, ending: str) -> str:
        return f"{self.sentence.rstrip('.')}{ending}."


def _changed_first_name(case: Case) -> str | None:
    first, _, rest = case.sentence.partition(" ")
    is_name = first in _NAME.findall(case.passages) and first.lower() not in case.passages
    return f"{case.chance.choice(_STRANGERS)} {rest}" if is_name else None


def _claim_on_the_subject(case: Case) -> str | None:
    subject = re.match(r"((?:The |A )?\w+(?: \w+)?) (?:is|was|has|can|will) ", case.sentence)
    predicates = ["is waterproof", "also won an award", "was banned last winter", "includes free parking"]
    return f"{subject[1]} {case.chance.choice(predicates)}." if subject else None


def _foreign_clause(case: Case) -> str:
    other = case.chance.choice(case.elsewhere).rstrip(".")
    return case.extend(f", and {other[0].lower()}{other[1:]}")


MUTATIONS: dict[str, Callable[[Case], str | None]] = {
    "number changed": lambda case: case.replace(
        _FIGURE, lambda old: [old[:-1] + digit for digit in "123456789" if digit != old[-1]]
    ),
    "number in words changed": lambda case: case.replace(
        _NUMBER_WORD, lambda old: [new for new in _SPELLED if new != old]
    ),
    "number swapped in": lambda case: case.swap(_FIGURE),
    "name changed": lambda case: case.replace(_NAME, lambda old: _STRANGERS),
    "opening name changed": _changed_first_name,
    "name swapped in": lambda case: case.swap(_NAME),
    "negation added": lambda case: case.replace(_AUXILIARY, lambda verb: [f"{verb} not"]),
    "negation dropped": lambda case: case.replace(_NEGATION, lambda old: [""]),
    "sentence added": lambda case: case.chance.choice(case.elsewhere),
    "short sentence added": lambda case: case.chance.choice(_SHORT_CLAIMS),
    "short claim on the subject": _claim_on_the_subject,
    "clause tacked on": _foreign_clause,
    "short claim tacked on": lambda case: case.extend(case.chance.choice(_ENDINGS)),
}
