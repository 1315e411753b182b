"""Turns outside JSON into a model, or into an error that names each field at fault."""

from dataclasses import dataclass
from typing import Any, TypeVar

import msgspec
from pydantic import BaseModel, ValidationError

from rejoinder.platform.errors import InvalidInputError
from rejoinder.platform.json_limits import check_json, too_deep

Model = TypeVar("Model", bound=BaseModel)
_MOST_FAULTS = 10


@dataclass(frozen=True)
class Fault:
    field: str
    rule: str
    """Pydantic's error type, such as `missing` or `string_too_long`."""
    message: str


class InvalidFieldsError(InvalidInputError):
    def __init__(self, faults: list[Fault]) -> None:
        self.faults = faults[:_MOST_FAULTS]
        super().__init__("; ".join(f"{fault.field}: {fault.message}" for fault in self.faults))


def validated(model: type[Model], value: Any) -> Model:
    if not isinstance(value, dict):
        raise InvalidFieldsError([Fault("body", "dict_type", "Send a JSON object")])
    try:
        return model.model_validate(value)
    except ValidationError as error:
        raise InvalidFieldsError(
            [
                Fault(
                    ".".join(map(str, fault["loc"]))[:200] or "body",
                    fault["type"],
                    fault["msg"].removeprefix("Value error, "),
                )
                for fault in error.errors()
            ]
        ) from None


def parse_json(data: bytes | str, max_depth: int) -> Any:
    try:
        value = msgspec.json.decode(data)
    except RecursionError:
        raise too_deep(max_depth) from None
    except (msgspec.MsgspecError, UnicodeError) as error:
        raise InvalidInputError(f"This is not valid JSON in UTF-8: {error}.") from None
    check_json(value, max_depth)
    return value
