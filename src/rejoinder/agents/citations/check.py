import asyncio
from collections.abc import Sequence
from functools import lru_cache

import regex

from rejoinder.agents.citations.grounds import Grounds
from rejoinder.agents.citations.words import read_words
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.search import split_sentences
from rejoinder.platform.settings import Settings
from rejoinder.schemas.citations import Verdict

_MARKER = regex.compile(r" ?\[\d[\d,–\ -]{0,20}+\](?!\()")
_LIST = regex.compile(r"^\W*+(?:\d{1,2}[.)]\s)?")
_grounds = lru_cache(maxsize=32)(Grounds)


class CitationCheck:
    def __init__(self, settings: Settings, encoders: Encoders) -> None:
        self._encoders = encoders

    async def judge_text(self, text: str, passages: Sequence[str]) -> list[Verdict]:
        return [await self.judge(sentence, passages) for sentence in split_sentences(text)]

    async def judge(
        self, sentence: str, passages: Sequence[str], *, other_grounds: Sequence[str] = ()
    ) -> Verdict:
        text = _MARKER.sub("", sentence).strip()
        grounds = await asyncio.to_thread(_grounds, (*passages, *other_grounds))
        words = [word for word in read_words(_LIST.sub("", text)) if word.informs]
        if not words:
            return Verdict(text=text, supported=True, kind="connective", reason="It makes no claim.")
        missing = [word for word in words if not grounds.holding(word)]
        if any(word.kind != "content" for word in missing) or len(missing) > len(words) / 2:
            reason = f"The passages do not have: {', '.join(word.text for word in missing)}."
            return Verdict(text=text, supported=False, kind="unsupported", reason=reason)
        best = grounds.closest(words, 1)[0]
        if best.passage >= len(passages):
            return Verdict(text=text, supported=True, kind="other", reason="It rests on other grounds.")
        return Verdict(
            text=text,
            supported=True,
            kind="passage",
            passage=best.passage,
            quotes={best.passage: best.text},
            reason="Its wording is in the passage.",
        )
