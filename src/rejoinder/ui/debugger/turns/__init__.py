"""A conversation's turns, each with the reasons for its reply."""

from rejoinder.ui.debugger.turns.inspector import inspector
from rejoinder.ui.debugger.turns.transcript import Transcript, bubble

__all__ = ["Transcript", "bubble", "inspector"]
