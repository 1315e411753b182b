from rejoinder.platform.settings.fields import SettingsGroup


class ConversationSettings(SettingsGroup):
    """Conversations and memory"""
