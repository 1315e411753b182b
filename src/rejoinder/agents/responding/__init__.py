"""From a question to a sourced reply: quoted from the documents, or written by a model and checked."""

from rejoinder.agents.responding.history import InputWithHistory, exchange_entry, with_exchanges
from rejoinder.agents.responding.responder import Responder

__all__ = ["InputWithHistory", "Responder", "exchange_entry", "with_exchanges"]
