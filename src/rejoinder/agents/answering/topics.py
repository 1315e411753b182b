"""Carries a conversation's subject into questions that leave it out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from rejoinder.agents.answering.phrasing import asks_for_more, essence, last_question
from rejoinder.agents.answering.results import Exchange
from rejoinder.platform.index import Keywords
from rejoinder.platform.search import Passage

_LONGEST_TOPIC = 120
_WORD = re.compile(r"\w++(?:[-./]\w++)*+")
_PRONOUN = re.compile(
    r"\b(?:(?P<owner>[Ii]ts|[Tt]heir|[Hh]is)|[Ii]t|[Tt]hey|them|[Ss]?[Hh]e|him|her"
    r"|(?:(?:[Tt]his|[Tt]hat) )?one(?= ?[?.]|$)|[Tt]h(?:is|at|ese|ose)(?= ?[?.]|$)"
    r"|(?<=\bdoes )th(?:is|at))\b"
)
_EMPTY_IT = re.compile(
    r"\b(?:is it|it is|it's|isn't it) (?:\w+ ){1,2}(?:to|that|if)\b|\bit takes? to\b", re.IGNORECASE
)
_AND = re.compile(r"^and\b,? *", re.IGNORECASE)
_SLOT = re.compile(r"(?:\bthe )?\0(?:[ \0]*\0)?")
_POINTER = re.compile(r"^and\b|\b(?:this|these|those|the same|else|there\W*$|that \w+\W*$)", re.IGNORECASE)
_ELLIPSIS = re.compile(
    r"(?:(?:and )?(?:what|how) about|and(?! (?:wh|how|is|are|do|can)))\b(.{2,80})", re.IGNORECASE
)


@dataclass(frozen=True, slots=True)
class Reading:
    """One way to understand a message."""

    query: str
    own: str
    """The part that the user has just said."""
    topic: str = ""
    """The part that was carried over."""
    handicap: float = 0
    """Logits by which it must beat a reading that has none."""
    said: str = ""
    """Earlier answers that must not be repeated."""


def readings_of(message: str, earlier: Sequence[Exchange], keywords: Keywords) -> list[Reading]:
    """The likeliest first."""
    asked = essence(message)
    plain = [Reading(asked, asked)]
    if (last := last_question(asked)) != asked and len(keywords.terms(last)) >= 3:
        plain.append(Reading(last, last, handicap=1))
    topic = next((exchange.topic for exchange in reversed(earlier) if exchange.topic), "")
    if topic and asks_for_more(message):
        return [Reading(topic, topic, topic, said=" ".join(exchange.answer for exchange in earlier))]
    own_terms = keywords.asked(asked)
    if not topic or keywords.terms(topic) <= own_terms:
        return plain
    if ellipsis := _ELLIPSIS.fullmatch(asked.rstrip("?. ")):
        return [
            *_completions(ellipsis[1].strip(), topic, earlier, keywords),
            Reading(asked, asked, handicap=6),
        ]
    pronoun = None if _EMPTY_IT.search(asked) else _PRONOUN.search(asked)
    # In "Where is the kettle and what does it cost?", the pronoun's subject is in the message itself.
    if pronoun and len(keywords.terms(asked[: pronoun.start()])) < 3:
        named = "the " * topic.islower() + topic + "'s" * bool(pronoun["owner"])
        resolved = _AND.sub("", asked[: pronoun.start()]) + named + asked[pronoun.end() :]
        return [
            Reading(resolved, asked, topic),
            Reading(asked, asked, handicap=4 if len(own_terms) < 4 else 0),
        ]
    prefixed = f"{topic}: {_AND.sub('', asked)}"
    if len(own_terms) < 2 or (len(own_terms) < 4 and _POINTER.search(asked)):
        return [Reading(prefixed, asked, topic), Reading(asked, asked, handicap=1)]
    return [*plain, Reading(prefixed, asked, topic, handicap=2)]


def _completions(fragment: str, topic: str, earlier: Sequence[Exchange], keywords: Keywords) -> list[Reading]:
    """ "What about X?" asks the last question about a new subject, or something new about the last subject."""
    new_aspect = Reading(f"{topic}: {fragment}", fragment, topic)
    whole = (essence(exchange.question) for exchange in reversed(earlier))
    before = next((question for question in whole if not _ELLIPSIS.fullmatch(question.rstrip("?. "))), "")
    subjects = frozenset().union(*(keywords.terms(exchange.topic) for exchange in earlier))
    rest = _WORD.sub(
        lambda word: "\0" if keywords.terms(word[0]) & subjects else word[0], _PRONOUN.sub("\0", before)
    )
    if not keywords.asked(rest):
        return [new_aspect]
    head, *tail = _SLOT.split(rest.rstrip("?. "))
    again = " ".join(f"{head} {fragment} {' '.join(tail)}".split())
    return [Reading(again, again), new_aspect]


def topic_of(question: str, passage: Passage | None, keywords: Keywords) -> str:
    """The names in a question, or failing that its words which the passage that answers it shares."""
    words = [
        word for word in _WORD.findall(keywords.gist(question)) if keywords.terms(word) or word.isupper()
    ]
    words = [word for word in words if word not in ("I", "A")]
    title = keywords.terms(passage.context.partition(" > ")[0]) if passage else frozenset()
    text = f"{passage.context}\n{passage.text}" if passage else ""
    shared = keywords.terms(text)

    def is_name(word: str) -> bool:
        typed = not word.islower() and not word.isdigit() and not question.startswith(word.capitalize())
        printed = re.search(rf"[a-z,] (?!{re.escape(word.lower())})(?i:{re.escape(word)})\b", text)
        return typed or bool(printed and not re.search(rf"\b{re.escape(word.lower())}\b", text))

    def is_subject(word: str) -> bool:
        return is_name(word) or bool(keywords.terms(word) & title)

    chosen = [word for word in words if is_subject(word)]
    chosen = chosen or [word for word in words if keywords.terms(word) & shared] or words
    return " ".join(word for word, _ in groupby(chosen))[:_LONGEST_TOPIC]
