"""Carries a conversation's subject into questions that leave it out."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from rejoinder.agents.answering.ellipses import asked_again, fragment_of
from rejoinder.agents.answering.phrasing import PRONOUN, WORD, asks_for_more, essence, last_question
from rejoinder.agents.answering.results import Exchange
from rejoinder.platform.index import Keywords
from rejoinder.platform.search import Passage, split_sentences

_LONGEST_TOPIC = 120
_MOST_NAMES = 5
_MOST_WORDS = 2
_EMPTY_IT = re.compile(
    r"\b(?:is it|it is|it's|isn't it) (?:\w+ ){1,2}(?:to|that|if)\b|\bit takes? to\b", re.IGNORECASE
)
_AND = re.compile(r"^and\b,? *", re.IGNORECASE)
_POINTER = re.compile(r"^and\b|\b(?:this|these|those|the same|else|there\W*$|that \w+\W*$)", re.IGNORECASE)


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
    if fragment := fragment_of(message):
        return _completions(fragment, asked, topic, earlier, keywords)
    pronoun = None if _EMPTY_IT.search(asked) else PRONOUN.search(asked)
    # In "Where is the kettle and what does it cost?", the pronoun's subject is in the message itself.
    if pronoun and len(keywords.terms(asked[: pronoun.start()])) < 3:
        named = "the " * topic.islower() + topic + "'s" * bool(pronoun["owner"])
        resolved = _AND.sub("", asked[: pronoun.start()]) + named + asked[pronoun.end() :]
        return [
            Reading(resolved, topic),
            Reading(asked, handicap=9 if len(own_terms) < 2 else 5 if len(own_terms) < 4 else 0),
        ]
    prefixed = f"{topic}: {_AND.sub('', asked)}"
    if len(own_terms) < 2 or (len(own_terms) < 5 and _POINTER.search(asked)):
        return [Reading(prefixed, topic), Reading(asked, handicap=2)]
    return [*plain, Reading(prefixed, topic, handicap=1.5)]


def _completions(
    fragment: str, asked: str, topic: str, earlier: Sequence[Exchange], keywords: Keywords
) -> list[Reading]:
    """A "what about X?" asks the last question of a new subject, or something new of the last subject."""
    again = [Reading(query)] if (query := asked_again(fragment, earlier, keywords)) else []
    # "Sick leave" after "parental leave" can only be a new subject.
    is_sibling = again and keywords.terms(fragment) & keywords.terms(topic)
    new_aspect = [] if is_sibling else [Reading(f"{topic}: {fragment}", topic)]
    return [*again, *new_aspect, Reading(asked, handicap=6)]


def next_topic(reading: Reading, query: str, found: Passage | None, keywords: Keywords) -> str:
    """The topic that was carried over stays, unless the answer has nothing to do with it."""
    if reading.topic and (
        not found or keywords.terms(reading.topic) & keywords.terms(f"{found.context}\n{found.text}")
    ):
        return reading.topic
    return topic_of(query.replace(reading.topic, "").lstrip(": "), found, keywords) or reading.topic


def topic_of(question: str, passage: Passage | None, keywords: Keywords) -> str:
    """The names in a question or, failing that, the words of it that the best passage dwells on."""
    text = f"{passage.context}\n{passage.text}" if passage else ""
    title = keywords.terms(passage.title) if passage else frozenset()
    openers = {sentence.split()[0].strip(",.?!") for sentence in split_sentences(question)}
    words = [word for word in dict.fromkeys(WORD.findall(keywords.gist(question))) if keywords.terms(word)]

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
