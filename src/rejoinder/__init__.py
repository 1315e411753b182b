"""Assistants that answer from your documents and cite their sources."""

__version__ = "0.1.0"
