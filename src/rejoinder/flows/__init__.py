"""Structured dialogues."""

from rejoinder.platform.templates import render

__all__ = ["render"]
