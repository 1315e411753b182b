"""From a question to a sourced reply."""

from rejoinder.agents.responding.responder import Responder

__all__ = ["Responder"]
