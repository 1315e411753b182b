from rejoinder.platform.settings.fields import SettingsGroup


class RetrievalSettings(SettingsGroup):
    """Search and answers"""
