"""From a question to a sourced reply: quoted from the documents, or written by a model and checked."""

from rejoinder.agents.responding.history import InputWithHistory, exchange_entry, with_exchanges
from rejoinder.agents.responding.markers import renumbered
from rejoinder.agents.responding.responder import START_INTENT, Responder

__all__ = ["START_INTENT", "InputWithHistory", "Responder", "exchange_entry", "renumbered", "with_exchanges"]
