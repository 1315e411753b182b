import re

from rejoinder.platform.search import sentence_spans

_THINKING, _THOUGHT = "<think>", "</think>"
_STOP = re.compile(r"[.!?…。！？｡।؟۔።။\n]")
_LAST_SPACE = re.compile(r"\s(?=\S*+\Z)")
_OPEN_MARKER = re.compile(r"\[[\d,–\- ]{0,21}+\Z")
_NUMBER_SO_FAR = re.compile(r"\d\.\Z")
_NEARBY = 80


class SentenceBuffer:
    """Gathers a model's tokens into sentences, each with the white space before it."""

    def __init__(self) -> None:
        self._text = ""
        self._has_begun = False

    def add(self, piece: str) -> list[tuple[str, str]]:
        """The sentences now complete. An empty piece is a lull, after which a full stop is believed."""
        self._text += piece
        if not self._is_past_reasoning() or not _STOP.search(self._text[-len(piece) - _NEARBY :]):
            return []
        text = self._text
        if text.endswith("\n") or not (
            piece or _NUMBER_SO_FAR.search(text[-2:]) or _OPEN_MARKER.search(text)
        ):
            settled = text + " Next"
        else:
            # Whether a full stop ends a sentence depends on the whole of the next word, and on markers.
            recent = max(0, len(text) - _NEARBY // 2)
            space = _LAST_SPACE.search(text, recent)
            settled = _OPEN_MARKER.sub("", text[: space.start() if space else recent])
        return self._take(sentence_spans(settled)[:-1])

    def rest(self) -> list[tuple[str, str]]:
        unfinished_thought = not self._is_past_reasoning() and self._text.lstrip().startswith("<")
        return [] if unfinished_thought else self._take(sentence_spans(self._text))

    def _take(self, spans: list[tuple[int, int]]) -> list[tuple[str, str]]:
        sentences, done = [], 0
        for start, end in spans:
            sentences.append((self._text[done:start], self._text[start:end]))
            done = end
        self._text = self._text[done:]
        return sentences

    def _is_past_reasoning(self) -> bool:
        """Some servers leave a reasoning model's thoughts at the head of its reply."""
        if not self._has_begun:
            opening = self._text.lstrip()
            if opening.startswith(_THINKING) and _THOUGHT in opening:
                self._text, self._has_begun = opening.partition(_THOUGHT)[2], True
            else:
                self._has_begun = not (opening.startswith(_THINKING) or _THINKING.startswith(opening))
        return self._has_begun
