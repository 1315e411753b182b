"""A LangGraph checkpointer whose checkpoints are a column of the turn that made them.

LangGraph's own savers commit apart from the application's tables, and the PostgreSQL one runs every query
behind one lock. Here the engine reads the head's checkpoint when it claims a conversation, and stores the new
one in the turn's transaction: fork, deletion, pruning and backup then need nothing beyond the turns table.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, cast

from langchain_core.runnables import RunnableConfig
from langgraph.checkpoint.base import (
    BaseCheckpointSaver,
    ChannelVersions,
    Checkpoint,
    CheckpointMetadata,
    CheckpointTuple,
)
from langgraph.checkpoint.serde.jsonplus import JsonPlusSerializer

from rejoinder.agents.turns import State

# `None` is LangGraph's strict allow-list: a stored checkpoint cannot name a class to construct.
_SERIALIZER = JsonPlusSerializer(allowed_msgpack_modules=None, pickle_fallback=False)


def _encode(checkpoint: Checkpoint, metadata: CheckpointMetadata) -> bytes:
    try:
        kind, data = _SERIALIZER.dumps_typed([checkpoint, metadata])
    except TypeError:
        # msgpack ends at 64 bits; the integers of JSON, and those that users type, do not.
        kind, data = "plain", json.dumps([checkpoint, metadata]).encode()
    return kind.encode() + b":" + data


def _decode(stored: bytes) -> tuple[Checkpoint, CheckpointMetadata]:
    kind, _, data = stored.partition(b":")
    checkpoint, metadata = (
        json.loads(data) if kind == b"plain" else _SERIALIZER.loads_typed((kind.decode(), data))
    )
    return checkpoint, metadata


def state_in(stored: bytes | None) -> State:
    return cast(State, _decode(stored)[0]["channel_values"] if stored else {})


def _address(config: RunnableConfig, checkpoint: Checkpoint) -> RunnableConfig:
    thread_id = config["configurable"]["thread_id"]
    return {"configurable": {"thread_id": thread_id, "checkpoint_ns": "", "checkpoint_id": checkpoint["id"]}}


@dataclass
class Thread:
    checkpoint: bytes | None


class TurnCheckpointer(BaseCheckpointSaver[int]):
    def __init__(self) -> None:
        super().__init__(serde=_SERIALIZER)
        self._threads: dict[str, Thread] = {}

    @contextmanager
    def thread(self, thread_id: str, head: bytes | None) -> Iterator[Thread]:
        """Open a thread at a stored checkpoint. After a run, it holds the checkpoint to store."""
        thread = self._threads[thread_id] = Thread(head)
        try:
            yield thread
        finally:
            del self._threads[thread_id]

    async def aget_tuple(self, config: RunnableConfig) -> CheckpointTuple | None:
        stored = self._threads[config["configurable"]["thread_id"]].checkpoint
        if stored is None:
            return None
        checkpoint, metadata = _decode(stored)
        return CheckpointTuple(_address(config, checkpoint), checkpoint, metadata, pending_writes=[])

    async def aput(
        self,
        config: RunnableConfig,
        checkpoint: Checkpoint,
        metadata: CheckpointMetadata,
        new_versions: ChannelVersions,
    ) -> RunnableConfig:
        # A cancelled run may save after its thread has closed.
        if thread := self._threads.get(config["configurable"]["thread_id"]):
            thread.checkpoint = _encode(checkpoint, metadata)
        return _address(config, checkpoint)

    async def aput_writes(
        self, config: RunnableConfig, writes: Sequence[tuple[str, Any]], task_id: str, task_path: str = ""
    ) -> None:
        """Not kept: a turn that fails is never resumed, so its tool calls cannot be replayed."""
