"""Reads across a tenant's conversations. Each reading stops at a fixed amount, however large the store."""

from rejoinder.agents.insights.activity import activity
from rejoinder.agents.insights.finder import Wanted, find_conversations, info_of
from rejoinder.agents.insights.inventory import chunks, context_sessions
from rejoinder.agents.insights.shortfalls import rated_down, unanswered

__all__ = [
    "Wanted",
    "activity",
    "chunks",
    "context_sessions",
    "find_conversations",
    "info_of",
    "rated_down",
    "unanswered",
]
