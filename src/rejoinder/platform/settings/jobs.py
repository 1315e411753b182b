from rejoinder.platform.settings.fields import SettingsGroup


class JobSettings(SettingsGroup):
    """Uploads and jobs"""
