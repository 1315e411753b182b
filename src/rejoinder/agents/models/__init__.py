"""Chat models: which one an agent has, and a call to it that ends in a completion or a named failure."""

from rejoinder.agents.models.calls import Listener, ModelCalls, Prompt
from rejoinder.agents.models.catalog import ChatModel, ModelCatalog
from rejoinder.agents.models.failures import ModelFailedError
from rejoinder.agents.models.reading import CUT_SHORT, Completion, ToolCall, new_call_id
from rejoinder.agents.models.tokens import clipped, tokens_in

__all__ = [
    "CUT_SHORT",
    "ChatModel",
    "Completion",
    "Listener",
    "ModelCalls",
    "ModelCatalog",
    "ModelFailedError",
    "Prompt",
    "ToolCall",
    "clipped",
    "new_call_id",
    "tokens_in",
]
