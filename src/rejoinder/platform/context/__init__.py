"""Keyed JSON with reversible merges: sessions' context and users' long-term properties."""

from rejoinder.platform.context.merges import Merge, replay, reverse
from rejoinder.platform.context.owners import Owner
from rejoinder.platform.context.store import ContextStore

__all__ = ["ContextStore", "Merge", "Owner", "replay", "reverse"]
