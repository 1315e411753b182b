"""The small words of a dialogue: yes, no, please, and the shape of a question."""

import re
import unicodedata
from collections.abc import Iterable


def vocabulary(words: str) -> frozenset[str]:
    return frozenset(words.split())


_WORD = re.compile(r"[^\W_]+|[👍👎]")
_POLITE = vocabulary("please pls thanks thank you just oh ok okay well um hmm bitte danke merci gracias")
_AROUND_YES_OR_NO = _POLITE | vocabulary("that thats it its is all looks sounds thing i of do lets way very")
_YES = vocabulary(
    "yes y yeah yea yep yup ya yah aye sure ok okay alright correct right confirm confirmed agree agreed "
    "true absolutely definitely certainly course fine good great perfect proceed continue accept affirmative "
    "ja jawohl genau oui si sí sim 👍"
)
_NO = vocabulary("no n nope nah wrong incorrect false negative decline disagree nein non não 👎")
_YES_PHRASES = {"i do", "go ahead", "do it", "please do", "go for it", "why not"}
_NO_PHRASES = {"not", "not really", "not quite", "not now", "not yet", "not right", "not correct", "dont"}

_HELPING_VERB = "is|are|was|were|do|does|did|can|could|will|would|should|shall|may|must|has|have|am"
_QUESTION = re.compile(
    r"(?:(?:wait|sorry|but|and|btw|by the way|actually|first|also|hey|hi|so|quick question) ){0,3}(?:"
    rf"(?:what|when|where|why|who|how|which) (?:{_HELPING_VERB}|cant|dont|doesnt|isnt|wont|happens|about|if)"
    r"|whats|wheres|whos|hows|how (?:much|many|long|often|soon|far|old|fast|quickly)"
    rf"|(?:what|which)(?: (?!i |we |you )\w+){{1,2}} (?:{_HELPING_VERB})"
    rf"|(?:{_HELPING_VERB}) (?:i|you|we|there|it|they|your)"
    r"|tell me|explain|i (?:want|would like|need) to know|id like to know"
    r"|(?:wie|was|wann|warum|wo) (?:ist|sind|kann|lange|viel|viele|kostet)"
    r") "
)
_LEAD_IN = re.compile(
    r"(?:(?:sure|ok|okay|yes|yeah|well|um|hmm)[,.!]? )?"
    r"(?:(?:it['’]?s|it is|that['’]?s|that is|i['’]?m|i am|we['’]?re|we are|(?:my|our|the)(?: [\w-]+){1,3} is"
    r"|(?:you can )?(?:call|reach|email) me (?:on|at)|use):? )?"
    r"(?:(?:(?:how |what )?about|around|roughly|maybe|just|only|on|for) )?",
    re.IGNORECASE,
)
_SIGN_OFF = re.compile(r",? (?:please|thanks|thank you)\Z", re.IGNORECASE)


def words_of(text: str) -> list[str]:
    return _WORD.findall(unicodedata.normalize("NFKC", text).casefold().replace("'", "").replace("’", ""))


def without_courtesy(text: str) -> list[str]:
    return [word for word in words_of(text) if word not in _POLITE]


def is_one_of(text: str, phrases: Iterable[str]) -> bool:
    """Whether the whole message, courtesy aside, is one of the phrases."""
    said = without_courtesy(text)
    for opening in (
        ["can", "we"],
        ["can", "i"],
        ["i", "want", "to"],
        ["id", "like", "to"],
        ["lets"],
        ["actually"],
    ):
        if said[: len(opening)] == opening:
            said = said[len(opening) :]
    return bool(said) and any(said == without_courtesy(phrase) for phrase in phrases)


def yes_or_no(text: str) -> bool | None:
    """`None` for anything that says more, such as "yes, but …" and "not sure"."""
    if "?" in text:
        return None
    said = words_of(text)
    core = [word for word in said if word not in _AROUND_YES_OR_NO]
    if " ".join(core) in _NO_PHRASES or " ".join(core).removeprefix("no ") in _NO_PHRASES:
        return False
    if (
        " ".join(said).removeprefix("yes ") in _YES_PHRASES
        or " ".join(core).removeprefix("yes ") in _YES_PHRASES
    ):
        return True
    core = core or [word for word in said if word in _YES]
    if core and _YES.issuperset(core):
        return True
    return False if core and _NO.issuperset(core) else None


def is_question(text: str) -> bool:
    """By form alone. "Will Smith" and "When I save, it crashes" are not questions."""
    said = words_of(text)
    marked = any(mark in text.rstrip()[-3:] for mark in "?？؟") or text.startswith("¿")
    spaced = len(said) > 1 or not text.isascii()
    return (marked and spaced) or bool(_QUESTION.match(" ".join(said[:12])))


def bare_value(text: str) -> str:
    """The address in "Sure, it's ann@example.com." Only known openings go, so no part of a value is lost."""
    text = " ".join(text.split()).rstrip(".!?, ")
    lead_in = _LEAD_IN.match(text)
    return _SIGN_OFF.sub("", text[lead_in.end() if lead_in else 0 :])
