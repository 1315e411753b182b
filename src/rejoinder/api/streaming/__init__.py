"""Server-sent events."""

from rejoinder.api.streaming.events import EventStream, Send, event

__all__ = ["EventStream", "Send", "event"]
