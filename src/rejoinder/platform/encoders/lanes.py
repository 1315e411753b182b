"""Threads that serve questions ahead of ingestion."""

import contextlib
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, InvalidStateError
from dataclasses import dataclass, field

from rejoinder.platform.encoders.runtimes import Floats, Input
from rejoinder.platform.errors import UnavailableError

_BACKGROUND_SHARE = 16
"""While questions keep every thread busy, one text in this many is still ingestion's."""
_ATTENTIVE_SECONDS = 0.25
"""After a question, ingestion leaves half the threads free this long: the rest of that turn needs a core."""
_REST = 2 / 3
"""Meanwhile the other half rest for this share of each text's time, as two threads may share one core."""


@dataclass(slots=True)
class _Batch:
    run: Callable[[Input], Floats]
    texts: Sequence[Input]
    order: list[int]
    """Longest first, so that the threads finish together."""
    future: Future[list[Floats]] = field(default_factory=Future)
    started: int = 0
    results: dict[int, Floats] = field(default_factory=dict)


def _length(text: Input) -> int:
    return len(text) if isinstance(text, str) else sum(map(len, text))


class Lanes:
    """Every thread takes one text at a time, so a question waits for one text of ingestion at most."""

    def __init__(self, threads: int) -> None:
        self._foreground: deque[_Batch] = deque()
        self._background: deque[_Batch] = deque()
        self._changed = threading.Condition()
        self._passed_over = 0
        self._attentive_until = 0.0
        self._closed = False
        self._threads = [
            threading.Thread(target=self._work, args=(number % 2 == 1,), name="encoder", daemon=True)
            for number in range(threads)
        ]
        for thread in self._threads:
            thread.start()

    def submit(
        self, run: Callable[[Input], Floats], texts: Sequence[Input], *, background: bool
    ) -> Future[list[Floats]]:
        """Cancelling the future drops the texts that have not been started."""
        batch = _Batch(run, texts, sorted(range(len(texts)), key=lambda at: -_length(texts[at])))
        if not texts:
            batch.future.set_result([])
            return batch.future
        with self._changed:
            if self._closed:
                raise UnavailableError("The server is shutting down.")
            (self._background if background else self._foreground).append(batch)
            if not background:
                self._attentive_until = time.monotonic() + _ATTENTIVE_SECONDS
            self._changed.notify_all()
        return batch.future

    def close(self) -> None:
        with self._changed:
            self._closed = True
            for batch in (*self._foreground, *self._background):
                batch.future.cancel()
            self._changed.notify_all()
        for thread in self._threads:
            thread.join()

    def _take(self, stands_back: bool, rested_at: float) -> tuple[_Batch, int] | None:
        with self._changed:
            while not (self._closed or self._foreground):
                free_at = self._attentive_until if stands_back else min(self._attentive_until, rested_at)
                pause = free_at - time.monotonic()
                if self._background and pause <= 0:
                    break
                self._changed.wait(pause if self._background else None)
            if self._closed:
                return None
            self._passed_over += 1
            ingestions_turn = self._background and self._passed_over >= _BACKGROUND_SHARE and not stands_back
            lane = self._background if ingestions_turn or not self._foreground else self._foreground
            if lane is self._background:
                self._passed_over = 0
            batch = lane[0]
            batch.started += 1
            if batch.started == len(batch.texts) or batch.future.done():
                lane.popleft()
            return batch, batch.order[batch.started - 1]

    def _work(self, stands_back: bool) -> None:
        rested_at = 0.0
        while taken := self._take(stands_back, rested_at):
            started = time.monotonic()
            batch, index = taken
            if batch.future.done():
                continue
            # The caller may cancel, or another thread finish the batch, at any moment.
            with contextlib.suppress(InvalidStateError):
                try:
                    batch.results[index] = batch.run(batch.texts[index])
                except Exception as error:
                    batch.future.set_exception(error)
                if len(batch.results) == len(batch.texts):
                    batch.future.set_result([batch.results[at] for at in range(len(batch.texts))])
            finished = time.monotonic()
            rested_at = finished + _REST * (finished - started)
