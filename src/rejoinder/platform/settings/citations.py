from typing import Literal

from pydantic import Field, PositiveFloat

from rejoinder.platform.settings.fields import SettingsGroup


class CitationSettings(SettingsGroup):
    """Citation check"""

    unsupported_sentences: Literal["remove", "flag"] = "remove"
    """What happens to a chat model's sentence that its sources do not support."""
    citation_threshold: float = Field(0.42, ge=0, le=1)
    """The share of a sentence's words that its sources must hold, or paraphrase. Higher is stricter."""
    entailment_model: str | None = None
    """An NLI model, such as `facebook/bart-large-mnli`, that must accept each sentence too. Slow."""
    entailment_threshold: float = Field(0.5, ge=0, le=1)
    """The least probability of entailment that counts as support."""
    verify_timeout_seconds: PositiveFloat = 30
    """How long one call of `/api/v1/verify` may take."""
