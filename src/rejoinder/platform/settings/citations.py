from typing import Literal

from rejoinder.platform.settings.fields import SettingsGroup


class CitationSettings(SettingsGroup):
    """Citation check"""

    unsupported_sentences: Literal["remove", "flag"] = "remove"
    """What happens to a chat model's sentence that its sources do not support."""
