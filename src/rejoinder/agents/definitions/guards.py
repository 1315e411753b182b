"""The `guards` of an agent's file."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints

from rejoinder.platform.outbound import check_url

MaskKind = Literal["card", "iban", "ssn", "email", "phone", "secret"]
Side = Literal["input", "output"]


def _has_a_word(term: str) -> str:
    if not any(character.isalnum() or not character.isascii() for character in term):
        raise ValueError("a blocked term needs a letter or a digit")
    return term


Phrase = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Moderation(_Section):
    """The defaults fit OpenAI's moderation endpoint."""

    url: Annotated[str, AfterValidator(check_url)]
    headers: dict[str, str] = {}
    body: dict[str, Any] = {"input": "{{text}}"}
    flagged: str = "results.0.flagged"
    """The path of the true or false in the service's reply."""
    when_down: Literal["block", "allow"] = "block"


class Rules(_Section):
    blocked_terms: tuple[Annotated[Phrase, AfterValidator(_has_a_word)], ...] = Field((), max_length=10_000)
    blocked_topics: tuple[Phrase, ...] = Field((), max_length=200)
    mask: tuple[MaskKind, ...] = ()
    moderation: Moderation | None = None


class GuardsConfig(Rules):
    """Its own rules hold in both directions; `input` and `output` add to them."""

    input: Rules | None = None
    output: Rules | None = None
    topic_threshold: float = Field(0.4, gt=0, le=1)
    blocked_reply: str = Field("Sorry, I cannot help with that.", min_length=1, max_length=2000)

    def rules(self, side: Side) -> Rules | None:
        """`None` when there is nothing to do in that direction."""
        if not self.model_fields_set:
            return None
        own = (self.input if side == "input" else self.output) or Rules()
        rules = Rules.model_construct(
            blocked_terms=self.blocked_terms + own.blocked_terms,
            blocked_topics=self.blocked_topics + own.blocked_topics,
            mask=self.mask + own.mask,
            moderation=own.moderation or self.moderation,
        )
        return rules if any(value for _, value in rules) else None
