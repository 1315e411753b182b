"""Structured dialogues."""
