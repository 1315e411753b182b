"""One frozen settings object, read from `REJOINDER_*` variables and passed in. Each feature has a file."""

from typing import Any

from pydantic import ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict, SettingsError

from rejoinder.platform.errors import SetupError
from rejoinder.platform.settings.access import AccessSettings
from rejoinder.platform.settings.citations import CitationSettings
from rejoinder.platform.settings.conversations import ConversationSettings
from rejoinder.platform.settings.flows import FlowSettings
from rejoinder.platform.settings.jobs import JobSettings
from rejoinder.platform.settings.model import ModelSettings
from rejoinder.platform.settings.readers import ReaderSettings
from rejoinder.platform.settings.retrieval import RetrievalSettings
from rejoinder.platform.settings.server import ServerSettings

__all__ = ["ENV_PREFIX", "Settings", "load_settings"]

ENV_PREFIX = "REJOINDER_"


class Settings(
    ServerSettings,
    AccessSettings,
    ReaderSettings,
    JobSettings,
    RetrievalSettings,
    ConversationSettings,
    FlowSettings,
    ModelSettings,
    CitationSettings,
    BaseSettings,
):
    model_config = SettingsConfigDict(env_prefix=ENV_PREFIX, env_ignore_empty=True, frozen=True)


def load_settings(**flags: Any) -> Settings:
    """Settings from the environment, overridden by the flags that are not `None`."""
    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        faults = (
            f"{ENV_PREFIX}{str(fault['loc'][0]).upper()}: {fault['msg'].removeprefix('Value error, ')}"
            for fault in error.errors()
        )
        raise SetupError("A setting is not valid. " + "; ".join(faults)) from None
    except SettingsError as error:
        raise SetupError(f"A setting is not valid JSON: {error}") from None
