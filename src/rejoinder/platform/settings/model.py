from typing import Any

from pydantic import Field, PositiveFloat, SecretStr

from rejoinder.platform.settings.fields import CommaList, SettingsGroup


class ModelSettings(SettingsGroup):
    """Chat model"""

    model: str | None = None
    """The model that writes answers, as `provider:name`. Unset, answers are quoted from the documents."""
    model_base_url: str | None = Field(None, pattern=r"^https?://[^\s/]\S*$")
    """Address of the model's server, such as `http://localhost:11434/v1`."""
    model_api_key: SecretStr | None = None
    """The key for that server. A local one needs none."""
    model_options: dict[str, Any] = Field(default_factory=dict)
    """Further arguments of the LangChain model, as JSON: `{"temperature": 0}`."""
    model_tools: CommaList = ("search",)
    """The tools of an agent whose file has no `tools`; `none` for no tools."""
    model_prompt_tokens: int = Field(4000, ge=500)
    """Budget for a prompt, counted as three bytes a token. The model needs room for this and the reply."""
    model_timeout_seconds: PositiveFloat = 25
    """Longest wait for the model's first token, or its next one."""
    model_attempts: int = Field(3, ge=1, le=10)
    """Tries of one call to the model before the answer is quoted from the documents instead."""
    model_tool_rounds: int = Field(4, ge=1, le=20)
    """How often in one turn the model may call tools before it has to answer."""
