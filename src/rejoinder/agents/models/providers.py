import json
import os
from typing import Any
from urllib.parse import urlsplit

from rejoinder.agents.models.catalog import Address, ChatModel
from rejoinder.platform.errors import SetupError
from rejoinder.platform.extras import needs_extra

_EXTRAS = {
    "anthropic": "anthropic",
    "bedrock": "aws",
    "bedrock_converse": "aws",
    "google_genai": "google",
    "mistralai": "mistral",
    "ollama": "ollama",
}
_OPENAIS_OWN = ".openai.com", ".azure.com"


def connect(address: Address) -> ChatModel:
    provider, _, name = address.name.partition(":")
    try:
        if provider == "openai" or (address.base_url and not name):
            return _openai_compatible(address, name or provider)
        return _other(address)
    except ImportError as error:
        fix = needs_extra("It", _EXTRAS[provider]) if provider in _EXTRAS else str(error)
        raise SetupError(f"The provider of the model {address.name} is not installed. {fix}") from None
    except SetupError:
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0].replace(address.key or "\0", "…")
        raise SetupError(
            f"The model {address.name} cannot be set up: {cause} "
            "Name it as provider:name, with openai: for any OpenAI-compatible server."
        ) from None


def _other(address: Address) -> ChatModel:
    from langchain.chat_models import init_chat_model

    given = {"base_url": address.base_url, "api_key": address.key}
    options = {name: value for name, value in given.items() if value} | json.loads(address.options)
    client = init_chat_model(address.name, **options)
    # Retries are counted in one place. Google's client reads 0 as its default, and 1 as no retry.
    if "max_retries" in type(client).model_fields and "max_retries" not in options:
        retries = int(address.name.startswith("google"))
        client = init_chat_model(address.name, max_retries=retries, **options)
    return ChatModel(address.name, client)


def _openai_compatible(address: Address, name: str) -> ChatModel:
    from langchain_openai.chat_models.base import BaseChatOpenAI, ChatOpenAI

    from rejoinder.agents.models.lenient_http import LenientClient

    host = urlsplit(address.base_url or "https://api.openai.com").hostname or ""
    # OPENAI_API_KEY is for OpenAI alone. The client insists on some key, which a local server ignores.
    key = address.key or ("none" if address.base_url else os.environ.get("OPENAI_API_KEY"))
    if not key:
        raise SetupError(
            f"The model {address.name} needs a key. Set REJOINDER_MODEL_API_KEY, "
            "or REJOINDER_MODEL_BASE_URL for a server of your own."
        )
    http = LenientClient(timeout=None, trust_env=host not in ("localhost", "127.0.0.1", "::1"))
    options: dict[str, Any] = {
        "use_responses_api": False,
        "require_finish_signal": True,
        "stream_chunk_timeout": None,
        "stream_usage": host.endswith(_OPENAIS_OWN),
        "max_retries": 0,
    } | json.loads(address.options)
    # ChatOpenAI renames max_tokens to max_completion_tokens, which other servers ignore.
    kind = ChatOpenAI if host.endswith(_OPENAIS_OWN) else BaseChatOpenAI
    client = kind(model=name, base_url=address.base_url, api_key=key, http_async_client=http, **options)
    # The SDK imports the rest of itself on first use, which must not be on the event loop.
    _ = client.async_client.with_raw_response, client.root_async_client.default_headers
    return ChatModel(address.name, client, http)
