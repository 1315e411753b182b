import asyncio
import random
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import structlog
from langchain_core.messages import BaseMessage

from rejoinder.agents.models.catalog import ChatModel
from rejoinder.agents.models.failures import ModelFailedError, failure_of
from rejoinder.agents.models.reading import Completion, read_completion
from rejoinder.platform.settings import Settings

log = structlog.get_logger()

FIRST_PAUSE_SECONDS = 0.25
LONGEST_PAUSE_SECONDS = 10
MAX_TIMEOUTS = 2
LULL_SECONDS = 0.6


class Listener(Protocol):
    """Takes a reply as it is written."""

    async def hear(self, text: str) -> None:
        """An empty text is a lull."""

    def start_over(self) -> bool:
        """Forget a try that failed. `False` if the user has already seen some of it."""


@dataclass(frozen=True)
class Prompt:
    purpose: str
    messages: Callable[[int], Sequence[BaseMessage]]
    """Given a budget of tokens."""
    max_tokens: int
    temperature: float | None = None
    tools: Sequence[dict[str, Any]] = ()
    attempts: int | None = None


@dataclass
class ModelCalls:
    """One turn's calls to its model, which end in time for the turn to answer without it."""

    model: ChatModel
    settings: Settings
    budget: int
    deadline: float
    attempts: list[dict[str, Any]] = field(default_factory=list)

    async def complete(self, prompt: Prompt, listener: Listener | None = None) -> Completion:
        left, failures = prompt.attempts or self.settings.model_attempts, 0
        while True:
            try:
                return await self._recorded(prompt, listener)
            except ModelFailedError as failure:
                if listener and not listener.start_over():
                    raise
                if self._adapt(prompt, failure):
                    continue
                failures += 1
                backoff = FIRST_PAUSE_SECONDS * 2 ** (failures - 1) * random.uniform(0.75, 1)
                pause = max(failure.pause, min(backoff, LONGEST_PAUSE_SECONDS))
                timeouts = sum(attempt.get("timed_out", False) for attempt in self.attempts)
                hopeless = failure.remedy not in ("retry", "shorten") or timeouts >= MAX_TIMEOUTS
                if hopeless or failures >= left or pause > min(LONGEST_PAUSE_SECONDS, self.seconds_left):
                    raise
                if failure.remedy == "shorten":
                    self.budget //= 2
                await asyncio.sleep(pause)

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def _adapt(self, prompt: Prompt, failure: ModelFailedError) -> bool:
        """Whether the failure taught us something to leave out."""
        refused = {"drop_temperature": "temperature", "drop_tools": _tool_set(prompt)}.get(failure.remedy)
        if not refused or any(attempt.get("dropped") == refused for attempt in self.attempts):
            return False
        self.model.refuses.add(refused)
        self.attempts[-1]["dropped"] = refused
        return True

    async def _recorded(self, prompt: Prompt, listener: Listener | None) -> Completion:
        attempt: dict[str, Any] = {"purpose": prompt.purpose, "outcome": "ok"}
        self.attempts.append(attempt)
        started = time.perf_counter()
        try:
            completion = await self._relayed(prompt, listener)
        except ModelFailedError as failure:
            attempt |= {"outcome": str(failure)} | ({"timed_out": True} if failure.slow else {})
            log.warning("model_failed", model=self.model.name, purpose=prompt.purpose, cause=str(failure))
            raise
        finally:
            attempt["milliseconds"] = round((time.perf_counter() - started) * 1000, 1)
        attempt |= {"finish": completion.finish, **completion.usage}
        return completion

    async def _relayed(self, prompt: Prompt, listener: Listener | None) -> Completion:
        """The reply is read in a task of its own: a slow listener never looks like a silent model, and a
        cancellation always lands inside the provider's stream, which then closes its connection."""
        if listener is None:
            return await self._read(prompt, lambda text: None)
        pieces: asyncio.Queue[str | None] = asyncio.Queue()
        reading = asyncio.create_task(self._read(prompt, pieces.put_nowait))
        reading.add_done_callback(lambda _: pieces.put_nowait(None))
        try:
            while (piece := await _next_or_lull(pieces)) is not None:
                await listener.hear(piece)
            return reading.result()
        finally:
            reading.cancel()
            await asyncio.gather(reading, return_exceptions=True)

    async def _read(self, prompt: Prompt, on_text: Callable[[str], None]) -> Completion:
        messages = prompt.messages(self.budget)
        try:
            client: Any = self.model.tuned(prompt.temperature, prompt.max_tokens)
            if prompt.tools and _tool_set(prompt) not in self.model.refuses:
                client = client.bind_tools(prompt.tools)
            async with asyncio.timeout(self.seconds_left):
                silence = self.settings.model_timeout_seconds
                return await read_completion(client.astream(messages), on_text, silence, prompt.max_tokens)
        except NotImplementedError:
            raise ModelFailedError("the provider has no tool calls", "drop_tools") from None
        except Exception as error:
            raise failure_of(error) from error


def _tool_set(prompt: Prompt) -> str:
    return ", ".join(tool["function"]["name"] for tool in prompt.tools)


async def _next_or_lull(pieces: asyncio.Queue[str | None]) -> str | None:
    try:
        async with asyncio.timeout(LULL_SECONDS):
            return await pieces.get()
    except TimeoutError:
        return ""
