"""The content filter: what an agent refuses to hear or say, and what it masks."""

from rejoinder.agents.guards.screening import Guards

__all__ = ["Guards"]
