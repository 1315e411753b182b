"""Reads replies as people type them. Libraries load on first use, so call these off the event loop."""
