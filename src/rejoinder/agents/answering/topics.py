"""Carries a conversation's subject into questions that leave it out."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from rejoinder.agents.answering.phrasing import asks_for_more, essence, last_question
from rejoinder.agents.answering.results import Exchange
from rejoinder.platform.index import Keywords
from rejoinder.platform.search import Passage, split_sentences

_LONGEST_TOPIC = 120
_MOST_NAMES = 5
_MOST_WORDS = 2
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
    r"(?:(?:and )?(?:what|how) about|and(?! (?:wh|how|is|are|do|can)))\b([^?!]{2,80})", re.IGNORECASE
)


@dataclass(frozen=True, slots=True)
class Reading:
    """One way to understand a message."""

    query: str
    topic: str = ""
    """The part that was carried over."""
    handicap: float = 0
    """Logits by which it must beat a reading that has none."""
    said: str = ""
    """Earlier answers that must not be repeated."""


def readings_of(message: str, earlier: Sequence[Exchange], keywords: Keywords) -> list[Reading]:
    """The likeliest first."""
    asked = essence(message)
    plain = [Reading(asked)]
    if (last := last_question(asked)) != asked and len(keywords.terms(last)) >= 3:
        plain.append(Reading(last, handicap=1))
    topic = next((exchange.topic for exchange in reversed(earlier) if exchange.topic), "")
    if topic and asks_for_more(message):
        return [Reading(topic, topic, said=" ".join(exchange.answer for exchange in earlier))]
    own_terms = keywords.asked(asked)
    if not topic or keywords.terms(topic) <= own_terms:
        return plain
    if ellipsis := _ELLIPSIS.fullmatch(asked.rstrip("?. ")):
        return [
            *_completions(ellipsis[1].strip(), topic, earlier, keywords),
            Reading(asked, handicap=6),
        ]
    pronoun = None if _EMPTY_IT.search(asked) else _PRONOUN.search(asked)
    # In "Where is the kettle and what does it cost?", the pronoun's subject is in the message itself.
    if pronoun and len(keywords.terms(asked[: pronoun.start()])) < 3:
        named = "the " * topic.islower() + topic + "'s" * bool(pronoun["owner"])
        resolved = _AND.sub("", asked[: pronoun.start()]) + named + asked[pronoun.end() :]
        return [
            Reading(resolved, topic),
            Reading(asked, handicap=5 if len(own_terms) < 4 else 0),
        ]
    prefixed = f"{topic}: {_AND.sub('', asked)}"
    if len(own_terms) < 2 or (len(own_terms) < 5 and _POINTER.search(asked)):
        return [Reading(prefixed, topic), Reading(asked, handicap=2)]
    return [*plain, Reading(prefixed, topic, handicap=1.5)]


def _completions(fragment: str, topic: str, earlier: Sequence[Exchange], keywords: Keywords) -> list[Reading]:
    """A "what about X?" asks the last question of a new subject, or something new of the last subject."""
    new_aspect = Reading(f"{topic}: {fragment}", topic)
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
    return [Reading(again), new_aspect]


def topic_of(question: str, passage: Passage | None, keywords: Keywords) -> str:
    """The names in a question or, failing that, the words of it that the best passage dwells on."""
    text = f"{passage.context}\n{passage.text}" if passage else ""
    title = keywords.terms(passage.context.partition(" > ")[0]) if passage else frozenset()
    openers = {sentence.split()[0].strip(",.?!") for sentence in split_sentences(question)}
    words = [word for word in dict.fromkeys(_WORD.findall(keywords.gist(question))) if keywords.terms(word)]

    def is_name(word: str) -> bool:
        if word != word.lower() and (word not in openers or word != word.capitalize()):
            return True
        # People type names in lower case; the documents do not.
        printed = re.findall(rf"(?<=[a-z,] ){re.escape(word)}\b", text, re.IGNORECASE)
        return bool(keywords.terms(word) & title) or (bool(printed) and word.lower() not in printed)

    if names := [word for word in words if is_name(word)]:
        return " ".join(names[:_MOST_NAMES])[:_LONGEST_TOPIC]
    uses = Counter(term for sentence in split_sentences(text) for term in keywords.terms(sentence))
    weights = {word: max(uses[term] for term in keywords.terms(word)) for word in words}
    used = [word for word in words if weights[word]] or words
    main = sorted(used, key=lambda word: weights[word])[-_MOST_WORDS:]
    return " ".join(word for word in words if word in main)[:_LONGEST_TOPIC]
