from datetime import date
from typing import Any, Literal

from pydantic import Field, NonNegativeInt

from rejoinder.flows.file.parts import FilePart


class Rules(FilePart):
    """What a reply must be like."""

    required: bool = False
    type: Literal["string", "number", "email", "phone", "date", "array", "object"] = "string"
    min_length: NonNegativeInt | None = None
    max_length: NonNegativeInt | None = None
    min: int | float | date | Literal["today"] | None = None
    max: int | float | date | Literal["today"] | None = None
    pattern: str | None = None
    """A regular expression, anchored at the start."""
    enum: tuple[Any, ...] = ()
    items: "Rules | None" = None
    min_items: NonNegativeInt | None = None
    max_items: NonNegativeInt | None = None
    format: str | None = None
    """A date's layout, such as DD/MM/YYYY; or integer, email, phone, date, time, url or uuid."""
    properties: dict[str, "Rules"] = Field(default_factory=dict)
    custom_validator: str | None = None
    """A validator that a Python package registered."""
    error_message: str | None = None

    @property
    def kind(self) -> str:
        """`type`, or what `format` says where the type is only `string`."""
        return (
            self.format if self.type == "string" and self.format in ("email", "phone", "date") else self.type
        )

    @property
    def is_free_text(self) -> bool:
        plain = self.min is None and self.max is None and not (self.enum or self.format)
        return plain and self.type in ("string", "array") and (self.items is None or self.items.is_free_text)
