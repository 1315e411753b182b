"""What the form of an English message says about it. In other languages none of this matches, harmlessly."""

import re

from rejoinder.agents.answering.pleasantries import small_talk
from rejoinder.platform.search import split_sentences

LONGEST_QUESTION = 600
"""Characters that are searched for. A longer message is reduced to its questions, then to its end."""

WORD = re.compile(r"\w++(?:[-./]\w++)*+")
PRONOUN = re.compile(
    r"\b(?:(?P<owner>[Ii]ts|[Tt]heir|[Hh]is)|[Ii]t|[Tt]hey|them|[Ss]?[Hh]e|him|her"
    r"|(?:(?:[Tt]his|[Tt]hat) )?one(?= ?[?.]|$)|[Tt]h(?:is|at|ese|ose)(?= ?[?.]|$)"
    r"|(?<=\bdoes )th(?:is|at))\b"
)
_PREAMBLE = re.compile(
    r"""(?:(?:
        (?:hi|hello|hey|yes|yeah|no|ok|okay|oh|well|sorry|thanks|thank\ you|great|also|now)(?=[,.!:])
        | (?:ok|okay|great|cool|yes)\ (?:thanks|thank\ you)
        | please | anyway | btw | by\ the\ way | actually | so | but | then
        | i\ (?:mean|meant|wonder|was\ wondering)
        | (?:(?:can|could|would|will)\ you\ (?:please\ )?)?(?:tell|give|show)\ me
          (?:\ (?:some|more|a\ bit|any|information|info|details))*(?:\ (?:about|on))?
        | (?:can|could|would)\ you\ (?:please\ )?explain(?:\ to\ me)?
        | do\ you\ (?:know|think)(?:\ (?:if|whether|about))?
        | i(?:\ would\ like|['’]d\ like|\ want|\ need|\ am\ interested|\ am\ curious)
          \ to\ (?:know|understand|learn|ask(?:\ you)?)(?:\ more)?(?:\ (?:about|if|whether))?
    )\b[\s,.!:]*+)++""",
    re.IGNORECASE | re.VERBOSE,
)
_PLEASE = re.compile(r",? \b(?:please|thanks|thank you)\b(?=\W{0,5}$)", re.IGNORECASE)
_HOW_TO = re.compile(
    r"\bhow (?:to|(?:do|can|should|would|could|does|shall) (?:i|we|you|one))\b"
    r"|\b(?:steps|procedure|instructions|walk me through|what (?:do|should) (?:i|we) do)\b",
    re.IGNORECASE,
)
_MORE = re.compile(
    r"(?:(?:can|could) you |please )?(?:(?:tell me |say )?more(?: about (?:it|that|this))?|go on|what else"
    r"|elaborate|more details)(?:,? please)?[?.!]*",
    re.IGNORECASE,
)
_MEANT = re.compile(
    r"(?:(?:no|sorry|oh|oops|actually)\W{1,3}){0,2}i meant? "
    r"(?!wh|how|i\b|is\b|are\b|do|can\b)((?:\S++ ?){1,6})",
    re.IGNORECASE,
)
_ONLY_A_QUANTITY = re.compile(r"\bhow (?:many|much|long|often)\b", re.IGNORECASE)


def asks_for_more(message: str) -> bool:
    return bool(_MORE.fullmatch(message.strip()))


def meant_instead(message: str) -> str:
    """The few words with which "Sorry, I meant …" corrects the question before."""
    correction = _MEANT.fullmatch(message.strip().rstrip("?.! "))
    return correction[1] if correction else ""


def essence(message: str) -> str:
    """The message without its courtesies, which a reranker trained on search queries holds against it."""
    sentences = [_PLEASE.sub("", _without_preamble(each)) for each in split_sentences(message)]
    kept = [each for each in sentences if any(map(str.isalnum, each)) and not small_talk(each)]
    if sum(map(len, kept)) > LONGEST_QUESTION:
        kept = [each for each in kept if each.endswith(("?", "？"))] or kept
    return (" ".join(kept) or message.strip())[-LONGEST_QUESTION:]


def last_question(message: str) -> str:
    """Of several sentences, the one that most likely asks."""
    sentences = split_sentences(message) or [message]
    return next((each for each in reversed(sentences) if each.endswith(("?", "？"))), sentences[-1])


def names_in(question: str) -> str:
    """Its words that are not in lower case, the first aside."""
    return " ".join(word for word in question.split()[1:] if not word.islower())


def asks_how_to(question: str) -> bool:
    return bool(_HOW_TO.search(question)) and not _ONLY_A_QUANTITY.search(question)


def _without_preamble(sentence: str) -> str:
    preamble = _PREAMBLE.match(sentence)
    return sentence[preamble.end() :] if preamble else sentence
