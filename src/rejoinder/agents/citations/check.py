import asyncio
from collections.abc import Sequence
from functools import lru_cache

from rejoinder.agents.citations.claims import Claim, read_claim
from rejoinder.agents.citations.grounds import Grounds, Statement
from rejoinder.agents.citations.likeness import Likeness
from rejoinder.agents.citations.negation import flipped_negation
from rejoinder.agents.citations.particulars import displaced_particular, unknown_particular
from rejoinder.agents.citations.wording import unfounded_wording
from rejoinder.agents.citations.words import informing_keys
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.search import split_sentences
from rejoinder.platform.settings import Settings
from rejoinder.schemas.citations import Verdict

MOST_WORDS = 300
_NEAREST = 3
_MOST_QUOTED = 2000


class CitationCheck:
    def __init__(self, settings: Settings, encoders: Encoders) -> None:
        self.threshold = settings.citation_threshold
        self._needs_entailment = settings.entailment_model is not None
        self._least_entailment = settings.entailment_threshold
        self._encoders = encoders
        self._likeness = Likeness(encoders)
        # A streamed answer brings the same passages with each sentence.
        self._grounds = lru_cache(maxsize=16)(Grounds)

    async def judge_text(self, text: str, passages: Sequence[str]) -> list[Verdict]:
        grounds = await asyncio.to_thread(Grounds, passages, len(passages))
        sentences = await asyncio.to_thread(split_sentences, text)
        verdicts = {sentence: await self._judge(sentence, grounds) for sentence in dict.fromkeys(sentences)}
        return [verdicts[sentence] for sentence in sentences]

    async def judge(
        self, sentence: str, passages: Sequence[str], *, other_grounds: Sequence[str] = ()
    ) -> Verdict:
        """`other_grounds` are tool results and the conversation: they support, but are not cited."""
        verdict = await self._judge(
            sentence, await asyncio.to_thread(self._grounds, tuple(passages), len(passages))
        )
        if verdict.supported or not other_grounds:
            return verdict
        everything = await asyncio.to_thread(self._grounds, (*passages, *other_grounds), len(passages))
        return await self._judge(sentence, everything)

    async def _judge(self, sentence: str, grounds: Grounds) -> Verdict:
        claim, fault, nearest, cover = await asyncio.to_thread(_read, sentence, grounds)
        asserts = not claim.is_frame and any(word.informs for word in claim.words)
        if asserts and not fault:
            fault = await unfounded_wording(claim.words, grounds, nearest, self._likeness, self.threshold)
        if asserts and not fault and self._needs_entailment:
            premise = grounds.excerpt([*cover, *nearest])
            if (chance := await self._encoders.entailment(premise, claim.text)) < self._least_entailment:
                fault = f"The entailment model gives it a chance of only {chance:.2f}."
        if fault:
            return Verdict(text=claim.text, supported=False, kind="unsupported", reason=fault)
        if not asserts:
            return Verdict(text=claim.text, supported=True, kind="connective", reason="It makes no claim.")
        return _supported(claim, grounds, cover)


def _read(sentence: str, grounds: Grounds) -> tuple[Claim, str | None, list[Statement], list[Statement]]:
    claim = read_claim(sentence)
    words = claim.words
    if len(words) > MOST_WORDS:
        return claim, f"A sentence of more than {MOST_WORDS} words cannot be checked.", [], []
    fault = unknown_particular(words, grounds) or _false_admission(claim, grounds)
    if not fault and not claim.is_frame:
        fault = displaced_particular(words, grounds) or flipped_negation(claim, grounds)
    return claim, fault, grounds.closest(words, _NEAREST), grounds.cover(words)


def _false_admission(claim: Claim, grounds: Grounds) -> str | None:
    subject = informing_keys(claim.said_to_be_missing)
    for source in grounds.closest(claim.said_to_be_missing[:MOST_WORDS], 1):
        if subject and subject <= source.keys and source.passage < grounds.passage_count:
            return "The passages do speak of what this says that they leave out."
    return None


def _supported(claim: Claim, grounds: Grounds, cover: Sequence[Statement]) -> Verdict:
    if not cover:
        reason = "No sentence of the passages shares a word with it."
        return Verdict(text=claim.text, supported=False, kind="unsupported", reason=reason)
    if cover[0].passage >= grounds.passage_count:
        reason = "It rests on a tool's result or on the conversation."
        return Verdict(text=claim.text, supported=True, kind="other", reason=reason)
    quotes = {}
    for number in dict.fromkeys(s.passage for s in cover if s.passage < grounds.passage_count):
        used = [statement for statement in cover if statement.passage == number]
        start, end = min(s.start for s in used), max(s.end for s in used)
        if end - start > _MOST_QUOTED:
            start, end = used[0].start, min(used[0].end, used[0].start + _MOST_QUOTED)
        quotes[number] = grounds.texts[number][start:end]
    first, *also = quotes
    return Verdict(
        text=claim.text,
        supported=True,
        kind="passage",
        passage=first,
        also=also,
        quotes=quotes,
        reason="The passage has its wording, numbers and names.",
    )
