"""Field types that several groups of settings share."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict
from pydantic_settings import NoDecode


class SettingsGroup(BaseModel):
    """The docstrings of a group and of its fields become `docs/settings.md`."""

    model_config = ConfigDict(use_attribute_docstrings=True, protected_namespaces=())


def _split_commas(value: Any) -> Any:
    if isinstance(value, str):
        return tuple(part.strip() for part in value.split(",") if part.strip())
    return value


CommaList = Annotated[tuple[str, ...], NoDecode, BeforeValidator(_split_commas)]
