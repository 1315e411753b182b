from rejoinder.platform.settings.fields import SettingsGroup


class ModelSettings(SettingsGroup):
    """Chat model"""
