import os
from pathlib import Path
from typing import Self

from pydantic import Field, PositiveInt, SecretStr, model_validator

from rejoinder.platform.settings.fields import SettingsGroup

MULTILINGUAL_MODEL = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"


def _user_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "rejoinder" / "models"


class RetrievalSettings(SettingsGroup):
    """Search and answers"""

    embedding_model: str = "sentence-transformers/all-MiniLM-L6-v2"
    """A sentence-transformers model, by name or folder. After a change, everything is embedded again."""
    rerank_model: str = "cross-encoder/ms-marco-MiniLM-L6-v2"
    """A cross-encoder that gives one logit for a question and a passage, by name or folder."""
    multilingual: bool = False
    """For languages besides English, and questions across them. Changes the default embedding model."""
    encoder_cache_dir: Path = Field(default_factory=_user_cache)
    """Folder for the two prepared models; `~/.cache/rejoinder/models` unless set."""
    encoder_device: str = "cpu"
    """Any other torch device, such as `cuda`, runs both models through sentence-transformers."""
    encoder_threads: PositiveInt | None = None
    """Texts that are encoded at once; one for each core, up to 8, unless set."""
    keyword_language: str = "english"
    """Language of the stemmer and stop words in keyword search, such as `german`."""
    refusal_threshold: float = Field(0.5, ge=0, le=1)
    """An answer whose score is lower becomes a refusal. `rejoinder eval` suggests a value."""
    qdrant_api_key: SecretStr | None = None
    """API key of the Qdrant server."""
    qdrant_collection: str = Field("rejoinder", pattern=r"^[\w-]{1,100}$")
    """Start of the collection's name on the Qdrant server. Each database needs its own."""
    qdrant_shards: PositiveInt = 1
    """Shards of a new collection. `rejoinder reindex` applies a change."""
    qdrant_replicas: PositiveInt = 1
    """Copies of each shard of a new collection. `rejoinder reindex` applies a change."""

    @model_validator(mode="after")
    def _multilingual_default(self) -> Self:
        if self.multilingual and "embedding_model" not in self.model_fields_set:
            object.__setattr__(self, "embedding_model", MULTILINGUAL_MODEL)
        return self
