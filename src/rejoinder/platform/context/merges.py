"""Undo and redo of a merge. Each touches only the keys that nobody else has written since."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel

from rejoinder.platform.clock import now
from rejoinder.platform.context.owners import has_expired
from rejoinder.platform.tables.context import ContextDocument


class Side(BaseModel):
    """The merged keys of a document, and its timer, on one side of a merge."""

    entries: dict[str, Any]
    stamps: dict[str, str | None]
    stamp: str | None
    expires_at: datetime | None

    @classmethod
    def of(cls, document: ContextDocument, keys: list[str]) -> "Side":
        return cls(
            entries={key: document.entries[key] for key in keys if key in document.entries},
            stamps={key: document.stamps.get(key) for key in keys},
            stamp=document.stamp,
            expires_at=document.expires_at,
        )


class Merge(BaseModel):
    namespace: str
    generation: str
    before: Side
    after: Side


def reverse(document: ContextDocument, merge: Merge) -> None:
    if not _in_reach(document, merge):
        return
    if document.stamp == merge.after.stamp and _has_lapsed(merge.before):
        # All that came before has expired. The row keeps its timer, so that redo can restore this merge.
        document.entries, document.stamps, document.stamp = {}, {}, None
    else:
        _move(document, merge.after, merge.before)


def replay(document: ContextDocument, merge: Merge) -> None:
    if not _in_reach(document, merge) or _has_lapsed(merge.after):
        return
    expected = merge.before
    if document.expires_at is not None:
        # What an undo found expired has no stamp left, and nobody has written it since.
        stamps = {key: stamp if key in document.stamps else None for key, stamp in expected.stamps.items()}
        expected = expected.model_copy(update={"stamps": stamps, "stamp": document.stamp and expected.stamp})
    _move(document, expected, merge.after)


def _in_reach(document: ContextDocument, merge: Merge) -> bool:
    return document.generation == merge.generation and not has_expired(document)


def _has_lapsed(side: Side) -> bool:
    return side.expires_at is not None and side.expires_at <= now()


def _move(document: ContextDocument, expected: Side, wanted: Side) -> None:
    entries, stamps = dict(document.entries), dict(document.stamps)
    for key, stamp in wanted.stamps.items():
        if stamps.get(key) != expected.stamps[key]:
            continue
        if key in wanted.entries:
            entries[key] = wanted.entries[key]
        else:
            entries.pop(key, None)
        if stamp is None:
            del stamps[key]
        else:
            stamps[key] = stamp
    document.entries, document.stamps = entries, stamps
    if document.stamp == expected.stamp:
        document.stamp, document.expires_at = wanted.stamp, wanted.expires_at
