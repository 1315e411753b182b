"""Tests a sentence against the passages that it should rest on, with no chat model."""

from rejoinder.agents.citations.check import CitationCheck
from rejoinder.schemas.citations import Verdict

__all__ = ["CitationCheck", "Verdict"]
