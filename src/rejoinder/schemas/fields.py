"""Field types, with their limits, that several contracts share."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints
from pydantic.alias_generators import to_camel

MAX_MESSAGE_CHARACTERS = 10_000
MAX_ID_CHARACTERS = 200

MessageText = Annotated[str, StringConstraints(min_length=1, max_length=MAX_MESSAGE_CHARACTERS)]
SessionId = Annotated[str, StringConstraints(pattern=r"^[a-zA-Z0-9_-]+$", max_length=MAX_ID_CHARACTERS)]
Name = Annotated[str, StringConstraints(min_length=1, max_length=MAX_ID_CHARACTERS)]
Names = Annotated[list[Name], Field(max_length=100)]
MetadataFilter = Annotated[dict[str, Any], Field(max_length=50)]
# To JSON Schema, 60.0 is an integer.
WholeNumber = Annotated[
    int, BeforeValidator(lambda n: int(n) if isinstance(n, float) and n.is_integer() else n)
]


class RequestBody(BaseModel):
    """Unknown fields are ignored, and a value of the wrong type is refused instead of converted."""

    model_config = ConfigDict(strict=True)


class CamelCase(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, validate_by_name=True, serialize_by_alias=True)
