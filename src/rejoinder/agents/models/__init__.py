"""Chat models: which one an agent has, and a call to it that ends in a completion or a named failure."""

from rejoinder.agents.models.calls import Listener, ModelCalls, Prompt
from rejoinder.agents.models.catalog import ChatModel, ModelCatalog
from rejoinder.agents.models.failures import ModelFailedError
from rejoinder.agents.models.reading import Completion, ToolCall
from rejoinder.agents.models.tokens import clipped, tokens_in

__all__ = [
    "ChatModel",
    "Completion",
    "Listener",
    "ModelCalls",
    "ModelCatalog",
    "ModelFailedError",
    "Prompt",
    "ToolCall",
    "clipped",
    "tokens_in",
]
