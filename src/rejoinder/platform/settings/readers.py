from rejoinder.platform.settings.fields import SettingsGroup


class ReaderSettings(SettingsGroup):
    """Reading files"""
