"""The one graph that every conversation runs, and its checkpoints."""

from rejoinder.agents.graph.checkpoints import state_in
from rejoinder.agents.graph.wiring import ConversationGraph

__all__ = ["ConversationGraph", "state_in"]
