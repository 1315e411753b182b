"""The one engine behind every contract."""

from rejoinder.agents.conversations.engine import Engine, NewConversation
from rejoinder.agents.conversations.records import ConversationEndedError, ConversationNotFoundError
from rejoinder.agents.conversations.service import Conversations
from rejoinder.agents.conversations.snapshots import Snapshot, Standing

__all__ = [
    "ConversationEndedError",
    "ConversationNotFoundError",
    "Conversations",
    "Engine",
    "NewConversation",
    "Snapshot",
    "Standing",
]
