from pathlib import Path

from pydantic import NonNegativeInt, PositiveFloat, PositiveInt

from rejoinder.platform.settings.fields import SettingsGroup


class ConversationSettings(SettingsGroup):
    """Conversations and memory"""

    agents_dir: Path | None = None
    """Folder of agent files."""
    redo_cache_size: NonNegativeInt = 50
    """How many undone turns can be redone."""
    turn_timeout_seconds: PositiveFloat = 120
    """A turn that takes longer is interrupted, and leaves nothing behind."""
    max_pending_turns: PositiveInt = 400
    """Turns running or waiting on one server. Past it, messages get 503."""
    max_queued_messages: PositiveInt = 100
    """Messages waiting on one conversation. Past it, they get 503."""
    anonymous_idle_seconds: PositiveFloat = 900
    """An anonymous chat is forgotten after this long without a message."""
    max_attachment_bytes: PositiveInt = 20_000_000
    """Largest message with inline attachments, as sent."""
    max_properties_bytes: PositiveInt = 64_000
    """Size, as JSON, of the properties that one turn can see."""
    max_context_bytes: PositiveInt = 256_000
    """Size, as JSON, of one context document."""
    max_context_namespaces: PositiveInt = 100
    """Context documents in one session."""
    conversation_retention_days: PositiveFloat | None = None
    """Conversations idle for this long are deleted. Unset, they are kept."""
    checkpoint_retention_days: PositiveFloat | None = None
    """Turns older than this lose their trace and can no longer be undone. The transcript stays."""
