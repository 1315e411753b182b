"""Whether a message means one of a flow's triggers, or only asks about its topic."""

import re
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from rejoinder.flows import is_question, words_of
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.search import split_sentences
from rejoinder.schemas.flows import FlowSummary

NEARLY_THE_SAME = 0.88
REQUEST_MARGIN = 0.07
OFFER_MARGIN = 0.12
_MAX_SENTENCES = 3
_MAX_SENTENCE_CHARACTERS = 300
_CACHED_FLOWS = 2000

# Every request opens in one of a few ways, which say nothing about what is wanted.
_OPENING = re.compile(
    r"(?:(?:hi|hello|hey|please|(?:i|we) (?:want|need|would like|wish|have)|(?:id|wed) like|i wanna|lets|to"
    r"|(?:can|could|may) (?:i|we)|(?:can|could|would|will) (?:you|someone)|help me|is it possible) )*"
)
_STATES_A_WISH = re.compile(r"(?:\w+ )?(?:(?:i|we) (?:want|need|would like|wanna)|(?:id|wed) like) ")
_ASKS_FOR_ACTION = re.compile(r"(?:\w+ )?(?:can|could|would|will) (?:you|someone) ")
_ASKS_PERMISSION = re.compile(r"(?:\w+ )?(?:(?:can|could|may) (?:i|we)|is it possible) ")
_ANY_THING = re.compile(r"(\w+) (?:something|(?:an?|my) (?:item|product|purchase))")
_ASKS_ABOUT = re.compile(
    r"\b(?:polic(?:y|ies)|terms|conditions|rules|fees?|costs?|prices?|hours|times|deadline|period|window|process"
    r"|info|information|know|tell|explain|question|wondering|how|what|when|where|why|whether)\b"
)
_REVERSALS = {
    "undo": re.compile(r"\b(?:cancel|delete|remove|close|stop|unsubscribe)\b"),
    "negation": re.compile(
        r"\b(?:dont|do not|never|no longer|not) (?:want|need|wish|like|interested)|\A(?:please )?dont"
    ),
    "done": re.compile(r"\balready\b|\bthanks? (?:you )?for\b|\bi (?:got|received) (?:my|the)\b"),
}

Verdict = Literal["start", "unless_answered", "offer"]


@dataclass(frozen=True, slots=True)
class Triggered:
    flow_id: str
    trigger: str
    similarity: float
    verdict: Verdict
    """`unless_answered` suits "Can I get a refund?". `offer` gives the trigger as a quick reply."""


class Triggers:
    def __init__(self, encoders: Encoders, threshold: float) -> None:
        self._encoders = encoders
        self._threshold = threshold
        self._vectors: OrderedDict[str, Any] = OrderedDict()

    async def match(self, message: str, flows: Sequence[FlowSummary]) -> Triggered | None:
        flows, said = [flow for flow in flows if flow.triggers], _plain(message)
        for flow in flows:
            if said and (trigger := next((text for text in flow.triggers if _plain(text) == said), None)):
                return Triggered(flow.flow_id, trigger, 1, "start")
        if not flows:
            return None
        sentences = [text[:_MAX_SENTENCE_CHARACTERS] for text in split_sentences(message)]
        sentences = sentences[:1] + sentences[1:][1 - _MAX_SENTENCES :]
        if not sentences:
            return None
        whole, cores = await self._embed(sentences)
        found: list[Triggered] = []
        for flow in flows:
            known_whole, known_cores = await self._of(flow)
            by_whole, by_core = known_whole @ whole.T, known_cores @ cores.T
            for row, trigger in enumerate(flow.triggers):
                for column, sentence in enumerate(sentences):
                    similarity = float(max(by_whole[row, column], by_core[row, column]))
                    if _same_verb(sentence, trigger):
                        similarity = max(similarity, self._threshold)
                    if similarity >= self._threshold - OFFER_MARGIN and not _reversed(said, _plain(trigger)):
                        verdict = self._verdict(sentence, trigger, similarity, asks=is_question(message))
                        found += [Triggered(flow.flow_id, trigger, similarity, verdict)] if verdict else []
        return max(found, key=lambda match: (match.verdict != "offer", match.similarity), default=None)

    def _verdict(self, sentence: str, trigger: str, similarity: float, *, asks: bool) -> Verdict | None:
        said, close = _plain(sentence), similarity >= self._threshold
        if is_question(trigger) and is_question(sentence) and similarity >= NEARLY_THE_SAME:
            return "start"
        about = set(_ASKS_ABOUT.findall(said)) - set(_ASKS_ABOUT.findall(_plain(trigger)))
        if about or is_question(sentence):
            if close and not about and _ASKS_FOR_ACTION.match(said):
                return "start"
            if close and not about and _ASKS_PERMISSION.match(said):
                return "unless_answered"
            return "offer" if close else None
        if not close:
            nearly = similarity >= self._threshold - REQUEST_MARGIN
            return "unless_answered" if nearly and _STATES_A_WISH.match(said) else "offer"
        return "unless_answered" if asks else "start"

    async def _of(self, flow: FlowSummary) -> Any:
        if (vectors := self._vectors.get(flow.revision)) is None:
            vectors = self._vectors[flow.revision] = await self._embed(flow.triggers)
            if len(self._vectors) > _CACHED_FLOWS:
                self._vectors.popitem(last=False)
        return vectors

    async def _embed(self, texts: Sequence[str]) -> Any:
        """Each text whole, and without its opening."""
        cores = [_core(text) if _core(text) not in ("", _plain(text)) else text for text in texts]
        distinct = list(dict.fromkeys([*texts, *cores]))
        vectors = await self._encoders.embed(distinct, queries=True)
        return vectors[[distinct.index(text) for text in texts]], vectors[
            [distinct.index(text) for text in cores]
        ]


def _plain(text: str) -> str:
    return " ".join(words_of(text))


def _core(text: str) -> str:
    return _OPENING.sub("", _plain(text), count=1)


def _same_verb(sentence: str, trigger: str) -> bool:
    """ "Return these shoes" is a case of "return an item", though their vectors lie far apart."""
    general = _ANY_THING.fullmatch(_core(trigger))
    return bool(general and re.match(rf"{general[1]} (?:an?|my|the|this|these|some) ", _core(sentence)))


def _reversed(said: str, trigger: str) -> bool:
    """Vectors put "cancel my booking" close to "make a booking"."""
    return any(pattern.search(said) and not pattern.search(trigger) for pattern in _REVERSALS.values())
