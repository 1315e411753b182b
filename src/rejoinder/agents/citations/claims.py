"""Sorts the sentences that assert something from those that only hold an answer together."""

from dataclasses import dataclass, replace
from itertools import groupby

import regex

from rejoinder.agents.citations.words import Word, read_words

_MARKER = regex.compile(
    r"""\ ?(?: \[(?:(?:source|passage|doc|document):?\ ?|\^)?\d[\d,–\ -]{0,20}+\](?!\()
    | \((?:source|passage)s?:?\ \d[\d,–\ -]{0,20}+\)
    | 【\d[^】]{0,40}+】)""",
    regex.I | regex.VERBOSE,
)
_BULLET = regex.compile(r"^[\s#>*+•-]*+(?:(?:step )?\d{1,2}[.):](?:\s|$|(?=\*)))?", regex.I)
_LABEL = regex.compile(r"^[\s#>+•-]*+(?:\* |\d{1,2}[.)] )?\*\*([^*]{1,80})(?::\*\*|\*\*:)|^#+ (.{1,80})$")
_FENCE = regex.compile(r"(?:```|~~~)\w{0,20}")
_LEAD_IN = regex.compile(r"\b(?:here|follow|following|follows|includes?|steps|below)\b", regex.I)
_ADMISSION = regex.compile(
    r"""\b(?:I|we)\ (?:do\ not|don['’]t|did\ not|didn['’]t|cannot|can['’]t|could\ not|couldn['’]t|have\ no)[ ]
        (?:know|find|see|answer|tell|say|(?:have\ )?(?:\w++\ ){0,2}(?:information|details))\b
    | \b(?:documents?|passages?|sources?|text|context)\ (?:\w++\ )?(?:do|does)(?:\ not|n['’]t)\ (?:\w+ly\ )?
        (?:say|mention|provide|specify|state|contain|cover|give|include|explain)\b
    | \bthere\ is\ no\ (?:\w++\ )?(?:information|mention)\b""",
    regex.I | regex.VERBOSE,
)
_TURN = regex.compile(r"[;:]|\b(?:but|although|though|because|so|yet)\b|, (?:and|however)\b", regex.I)
_DETAIL = regex.compile(
    r"""\b(?:wh(?:o|om|ose|at|ich|en|ere|y|ether)|if|how(?!\ to)|your|that|this
    | specific(?:ally)?|exact(?:ly)?|more|further|other|else|(?:find|see)(?!\ (?:any\ )?information))\b""",
    regex.I | regex.VERBOSE,
)
_MOST_LEAD_IN_WORDS = 5


@dataclass(frozen=True)
class Claim:
    text: str
    """The sentence without its citation markers."""
    words: tuple[Word, ...]
    is_frame: bool
    """A heading, a lead-in or a question, of which only numbers and names are checked."""
    said_to_be_missing: tuple[Word, ...] = ()
    """The subject in "the documents do not cover X", unless it is a detail or one case of X."""

    @property
    def clauses(self) -> list[tuple[Word, ...]]:
        return clauses_of(self.words)


def clauses_of(words: tuple[Word, ...]) -> list[tuple[Word, ...]]:
    return [tuple(clause) for _, clause in groupby(words, lambda word: word.clause)]


def read_claim(sentence: str) -> Claim:
    text = _MARKER.sub("", sentence).strip()
    if _FENCE.fullmatch(text):
        return Claim(text, (), is_frame=True)
    asserted, missing = text, ""
    if admission := _ADMISSION.search(text):
        # To say what is not known claims nothing, up to a "but".
        turn = _TURN.search(text, admission.end())
        asserted = f"{text[: admission.start()]}, {text[turn.start() :] if turn else ''}"
        missing = text[admission.end() : turn.start() if turn else None]
        missing = "" if _DETAIL.search(text, admission.start(), admission.end() + len(missing)) else missing
    words = read_words(_BULLET.sub("", asserted))
    if label := _LABEL.match(text):
        # A label's capitals do not make names.
        length = len(read_words(_BULLET.sub("", label[1] or label[2])))
        words = tuple(
            replace(word, kind="content", family="") if at < length and word.family == "name" else word
            for at, word in enumerate(words)
        )
    ending = text.rstrip("*_ ")[-1:]
    is_title = text.startswith("#") or (ending == ":" and bool("**" in text or _LEAD_IN.search(text)))
    is_short = sum(word.kind == "content" for word in words) <= _MOST_LEAD_IN_WORDS
    is_frame = ending in ("?", "？") or (is_title and is_short)
    return Claim(text, words, is_frame, read_words(missing))
