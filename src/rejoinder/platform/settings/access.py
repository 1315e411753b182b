from rejoinder.platform.settings.fields import SettingsGroup


class AccessSettings(SettingsGroup):
    """Access and rate limits"""
