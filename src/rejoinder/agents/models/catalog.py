import asyncio
import json
import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from rejoinder.agents.definitions import Agent
from rejoinder.agents.definitions.model import ModelConfig
from rejoinder.platform.errors import SetupError
from rejoinder.platform.settings import Settings

if TYPE_CHECKING:
    from langchain_core.language_models import BaseChatModel

_SERVERS_OWN = ModelConfig()
_LENGTH_FIELDS = "max_tokens", "max_output_tokens", "num_predict", "max_new_tokens"


@dataclass(frozen=True)
class Address:
    name: str
    base_url: str | None
    key: str | None = field(repr=False)
    options: str
    """As JSON, so that an address can be a key."""


@dataclass
class ChatModel:
    name: str
    client: "BaseChatModel"
    http: Any = None
    """The connection pool, where it is ours to close."""
    refuses: set[str] = field(default_factory=set)
    """What its server has rejected, and is not sent again."""

    def tuned(self, temperature: float | None, max_tokens: int) -> "BaseChatModel":
        """Providers agree on no argument for these, but each has a field."""
        known = type(self.client).model_fields
        changes: dict[str, Any] = {name: max_tokens for name in _LENGTH_FIELDS if name in known}
        if "temperature" in known and (temperature is not None or "temperature" in self.refuses):
            changes["temperature"] = None if "temperature" in self.refuses else temperature
        return self.client.model_copy(update=changes)


class ModelCatalog:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._opened: dict[Address, ChatModel] = {}
        self._opening = asyncio.Lock()

    def name_for(self, agent: Agent) -> str | None:
        name = (agent.model and agent.model.name) or self._settings.model
        return None if not name or name.lower() == "none" else name

    def budget_for(self, agent: Agent) -> int:
        return (agent.model and agent.model.prompt_tokens) or self._settings.model_prompt_tokens

    async def open(self, agent: Agent) -> ChatModel:
        address = self._address(agent)
        async with self._opening:
            if address not in self._opened:
                self._opened[address] = await asyncio.to_thread(_connect, address)
        return self._opened[address]

    async def close(self) -> None:
        for model in self._opened.values():
            if model.http:
                await model.http.aclose()

    def _address(self, agent: Agent) -> Address:
        settings, own, name = self._settings, agent.model or _SERVERS_OWN, self.name_for(agent) or ""
        base_url, key, options = own.base_url, None, own.options
        # The server's key goes to the server's model provider, and nowhere else.
        same_provider = settings.model is None or _provider(name) == _provider(settings.model)
        if same_provider and base_url in (None, settings.model_base_url):
            base_url, options = settings.model_base_url, settings.model_options | options
            key = settings.model_api_key and settings.model_api_key.get_secret_value().strip()
        if own.api_key_env and not (key := os.environ.get(own.api_key_env, "").strip()):
            raise SetupError(
                f"The agent '{agent.id}' takes its key from {own.api_key_env}, which is not set."
            )
        return Address(name, base_url, key or None, json.dumps(options, sort_keys=True))


def _provider(name: str) -> str:
    return name.partition(":")[0]


def _connect(address: Address) -> ChatModel:
    # Providers take seconds to import.
    from rejoinder.agents.models.providers import connect

    return connect(address)
