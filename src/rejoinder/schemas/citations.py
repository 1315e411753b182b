from typing import Annotated, Literal, Self

from pydantic import BaseModel, Field, model_validator

from rejoinder.schemas.fields import RequestBody

MAX_TEXT_CHARACTERS = 20_000
MAX_PASSAGES = 100
MAX_PASSAGE_CHARACTERS = 200_000


class Verdict(BaseModel):
    """What the citation check found for one sentence."""

    text: str = Field(description="The sentence without its citation markers.")
    supported: bool
    passage: int | None = Field(None, description="The passage that it rests on most, counted from 0.")
    also: list[int] = Field([], description="Further passages that it needs.")
    quotes: dict[int, str] = Field({}, description="The verbatim span of each of those passages.")
    kind: Literal["passage", "other", "connective", "unsupported"]
    reason: str


class VerifyRequest(RequestBody):
    text: Annotated[str, Field(max_length=MAX_TEXT_CHARACTERS)]
    passages: Annotated[list[str], Field(max_length=MAX_PASSAGES)]

    @model_validator(mode="after")
    def _passages_fit(self) -> Self:
        if sum(map(len, self.passages)) > MAX_PASSAGE_CHARACTERS:
            raise ValueError(f"the passages may hold {MAX_PASSAGE_CHARACTERS:,} characters together")
        return self


class Verification(BaseModel):
    sentences: list[Verdict]
