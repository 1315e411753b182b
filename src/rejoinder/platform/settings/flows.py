from rejoinder.platform.settings.fields import SettingsGroup


class FlowSettings(SettingsGroup):
    """Flows"""
