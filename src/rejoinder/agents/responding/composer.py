"""Makes a reply of a model's sentences: each is checked, given its markers, and only then sent."""

import re
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from rejoinder.agents.citations import CitationCheck, Verdict
from rejoinder.agents.responding.exhibits import Exhibit
from rejoinder.agents.responding.history import FLAG
from rejoinder.agents.responding.sentence_buffer import SentenceBuffer
from rejoinder.platform.search import Source

MAX_VERDICTS = 200
_SHORTEST_REPEAT = 20
_EMPTY_ITEMS = re.compile(r"(?:\d{1,2}[.)] *+)++")
_WHOLE = re.compile(r"[.!?。！？][\"'”) ]{0,3}(?:\[\d{1,3}\] ?){0,9}\Z")


@dataclass(frozen=True)
class Line:
    gap: str
    verdict: Verdict
    action: str

    @property
    def cites(self) -> list[int]:
        verdict = self.verdict
        cited = verdict.supported and verdict.kind == "passage" and verdict.passage is not None
        return [verdict.passage or 0, *verdict.also] if cited else []

    @property
    def informs(self) -> bool:
        return self.action != "removed" and self.verdict.kind != "connective"


@dataclass
class Composer:
    check: CitationCheck
    send: Callable[[str], Awaitable[None]] | None
    if_unsupported: str
    """`removed`, `flagged` or `kept`."""
    grounds: list[str]
    exhibits: list[Exhibit] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    sent: int = 0
    """How many of the lines are past taking back."""
    _buffer: SentenceBuffer = field(default_factory=SentenceBuffer)
    _settled: int = 0

    async def hear(self, text: str) -> None:
        for gap, sentence in self._buffer.add(text):
            await self._judge(gap, sentence)

    def start_over(self) -> bool:
        self._buffer = SentenceBuffer()
        del self.lines[max(self._settled, self.sent) :]
        return self.sent <= self._settled

    async def end_of_completion(self, *, was_cut: bool, calls_tools: bool) -> None:
        rest, self._buffer = self._buffer.rest(), SentenceBuffer()
        # Half a sentence may pass the check and still mislead: its condition is in the other half.
        is_all_there_is = self.if_unsupported == "kept" and not self.lines and len(rest) == 1
        if was_cut and rest and not is_all_there_is and not _WHOLE.search(rest[-1][1]):
            del rest[-1]
        for gap, sentence in rest:
            await self._judge(gap, sentence)
        # "Let me look that up." and "There is more:" lead to nothing that the user will see.
        while len(self.lines) > self.sent and (last := self.lines[-1]).verdict.kind == "connective":
            if not (calls_tools or was_cut or last.verdict.text.endswith(":")):
                break
            del self.lines[-1]
        self._settled = len(self.lines)

    def written(self) -> tuple[str, list[Source]]:
        """Sources are best first, unless a stream has already numbered them as they came."""
        order = self._cited()
        if not self.sent:
            order.sort(key=lambda at: -self.exhibits[at].passage.merit)
        sources = [
            self.exhibits[at].source(
                line.verdict.quotes.get(at, "") for line in self.lines if at in line.cites
            )
            for at in order
        ]
        return "".join(self._pieces(order)), sources

    def verdicts(self) -> list[dict[str, Any]]:
        return [self._traced(line) for line in self.lines[:MAX_VERDICTS]]

    async def _judge(self, gap: str, sentence: str) -> None:
        if self.lines and _EMPTY_ITEMS.fullmatch(sentence):
            return
        passages = [exhibit.text for exhibit in self.exhibits]
        verdict = await self.check.judge(
            sentence, passages, other_grounds=[each for each in self.grounds if each]
        )
        said_before = len(verdict.text) >= _SHORTEST_REPEAT and any(
            line.verdict.text == verdict.text for line in self.lines
        )
        if not verdict.text or said_before:
            return
        is_first = len(self.lines) == self._settled
        line = Line(gap or " " * is_first, verdict, "kept" if verdict.supported else self.if_unsupported)
        self.lines.append(line)
        # A connecting sentence waits, since the reply may yet turn out to have nothing else.
        if self.send and line.informs:
            pieces, self.sent = self._pieces(self._cited())[self.sent :], len(self.lines)
            for piece in filter(None, pieces):
                await self.send(piece)

    def _cited(self) -> list[int]:
        return list(dict.fromkeys(at for line in self.lines for at in line.cites))

    def _pieces(self, order: Sequence[int]) -> list[str]:
        """One for each line. The break before a removed sentence passes to the next."""
        pieces, gap, has_text = [], "", False
        for line in self.lines:
            gap = max(line.gap, gap, key=lambda space: space.count("\n"))
            if line.action == "removed":
                pieces.append("")
                continue
            markers = "".join(f"[{order.index(at) + 1}]" for at in line.cites)
            suffix = f" {markers}" if markers else FLAG * (line.action == "flagged")
            pieces.append(gap * has_text + line.verdict.text + suffix)
            gap, has_text = "", True
        return pieces

    def _traced(self, line: Line) -> dict[str, Any]:
        verdict = line.verdict
        entry = verdict.model_dump(include={"supported", "kind", "reason"})
        entry |= {"text": verdict.text[:1000], "action": line.action}
        if line.cites:
            passage, quote = self.exhibits[line.cites[0]].passage, verdict.quotes.get(line.cites[0], "")
            entry |= {"source_file": passage.source_file, "chunk_id": passage.chunk_id, "quote": quote[:1000]}
        return entry
