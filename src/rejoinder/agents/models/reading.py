"""Reads one streamed reply to its end."""

import asyncio
import json
import re
from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing
from dataclasses import dataclass, field
from typing import Any

from langchain_core.messages import BaseMessage

from rejoinder.agents.models.failures import ModelFailedError
from rejoinder.platform.ids import new_id
from rejoinder.platform.outbound import json_or_text

CUT_SHORT = "length", "max_tokens"
"""The finish reasons of a reply that ran out of tokens."""
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_CHARACTERS_A_TOKEN = 8
"""More than any text has. It stops a server that ignores `max_tokens`."""
_MAX_CALL_CHARACTERS = 100_000


@dataclass(frozen=True)
class ToolCall:
    id: str
    name: str
    arguments: Any
    """The text as it came, where it is not JSON."""


@dataclass
class Completion:
    text: str = ""
    calls: list[ToolCall] = field(default_factory=list)
    finish: str = ""
    usage: dict[str, int] = field(default_factory=dict)

    @property
    def was_cut(self) -> bool:
        return self.finish in CUT_SHORT


def new_call_id() -> str:
    return f"call_{new_id()[:20]}"


async def read_completion(
    stream: AsyncGenerator[BaseMessage, None], on_text: Callable[[str], None], silence: float, max_tokens: int
) -> Completion:
    completion, fragments = Completion(), _CallFragments()
    async with aclosing(stream), asyncio.timeout(silence) as patience:
        async for chunk in stream:
            patience.reschedule(asyncio.get_running_loop().time() + silence)
            if text := _UNSTORABLE.sub("", chunk.text):
                completion.text += text
                on_text(text)
            fragments.add(chunk)
            _note_ending(completion, chunk)
            if len(completion.text) > _CHARACTERS_A_TOKEN * max_tokens + 100:
                completion.finish = "length"
                break
    completion.calls = fragments.calls()
    if not completion.calls and not completion.text.strip():
        raise ModelFailedError("the reply was empty")
    return completion


def _note_ending(completion: Completion, chunk: BaseMessage) -> None:
    names = "finish_reason", "stop_reason", "stopReason", "done_reason"
    reason = next(filter(None, map(chunk.response_metadata.get, names)), "")
    completion.finish = completion.finish or str(reason).lower()[:40]
    if usage := getattr(chunk, "usage_metadata", None):
        for name in ("input_tokens", "output_tokens"):
            completion.usage[name] = completion.usage.get(name, 0) + usage[name]


class _CallFragments:
    """LangChain would complete broken JSON, and `{"amount": 10` might have been meant to go on."""

    def __init__(self) -> None:
        self._calls: dict[Any, dict[str, str]] = {}
        self._size = 0

    def add(self, chunk: BaseMessage) -> None:
        fragments = getattr(chunk, "tool_call_chunks", None)
        if fragments is None:
            fragments = [*getattr(chunk, "tool_calls", ()), *getattr(chunk, "invalid_tool_calls", ())]
        for fragment in fragments:
            index, arguments = fragment.get("index"), fragment.get("args") or ""
            call = self._calls.setdefault(new_id() if index is None else index, {"args": ""})
            call["args"] += arguments if isinstance(arguments, str) else json.dumps(arguments)
            for name in ("id", "name"):
                call[name] = call.get(name) or _UNSTORABLE.sub("", fragment.get(name) or "")[:200]
            self._size += len(arguments) + 1
        if self._size > _MAX_CALL_CHARACTERS:
            raise ModelFailedError("the tool calls are too large")

    def calls(self) -> list[ToolCall]:
        return [
            ToolCall(
                call["id"] or new_call_id(),
                call["name"],
                json_or_text(_UNSTORABLE.sub("", call["args"]).strip() or "{}"),
            )
            for call in self._calls.values()
        ]
