from rejoinder.platform.settings.fields import SettingsGroup


class CitationSettings(SettingsGroup):
    """Citation check"""
