"""Limits on JSON that comes from outside."""

import json
from typing import Any

from rejoinder.platform.errors import InvalidInputError, TooLargeError


def check_json(value: Any, max_depth: int) -> None:
    """Refuse deep nesting, and the one character that PostgreSQL cannot store in text."""
    level = [value]
    for _ in range(max_depth + 1):
        below: list[Any] = []
        for item in level:
            if isinstance(item, dict):
                below.extend(item)
                below.extend(item.values())
            elif isinstance(item, list):
                below.extend(item)
            elif isinstance(item, str) and "\0" in item:
                raise InvalidInputError("The JSON holds a NUL character (\\u0000). Remove it.")
        if not below:
            return
        level = below
    raise too_deep(max_depth)


def too_deep(max_depth: int) -> InvalidInputError:
    return InvalidInputError(f"The JSON is nested more than {max_depth} levels deep. Flatten it.")


def check_size(value: Any, max_bytes: int, what: str, setting: str) -> None:
    size = len(json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode())
    if size > max_bytes:
        raise TooLargeError(
            f"{what} would take {size:,} bytes, and the limit is {max_bytes:,}. "
            f"Store less, or raise {setting}."
        )
