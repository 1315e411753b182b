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
    _move(document, merge.generation, merge.after, merge.before)


def replay(document: ContextDocument, merge: Merge) -> None:
    if merge.after.expires_at is None or merge.after.expires_at > now():
        _move(document, merge.generation, merge.before, merge.after)


def _move(document: ContextDocument, generation: str, expected: Side, wanted: Side) -> None:
    if document.generation != generation or has_expired(document):
        return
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
