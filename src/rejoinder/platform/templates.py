"""`{{name}}` and `{{a.b}}`. A template is read once, so what fills it is never read as a template."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

_PLACEHOLDER = re.compile(r"\{\{([^{}\n]{1,200})\}\}|\{(properties\.[\w.-]{1,200})\}")


def render(template: str, values: Mapping[str, Any], escape: Callable[[str], str] = str) -> str:
    """A missing value renders empty. `escape` is applied to each value, not to the template's own text."""
    return _PLACEHOLDER.sub(lambda match: escape(as_text(look_up(_name(match), values))), template)


def render_value(template: Any, values: Mapping[str, Any]) -> Any:
    """Fill every text inside a JSON value. A text that is a lone placeholder keeps the value's type."""
    if isinstance(template, dict):
        return {key: render_value(item, values) for key, item in template.items()}
    if isinstance(template, list):
        return [render_value(item, values) for item in template]
    if not isinstance(template, str):
        return template
    if whole := _PLACEHOLDER.fullmatch(template):
        value = look_up(_name(whole), values)
        return "" if value is None else value
    return render(template, values)


def placeholders(template: Any) -> Iterator[str]:
    """The names that the texts inside a JSON value use."""
    if isinstance(template, str):
        yield from map(_name, _PLACEHOLDER.finditer(template))
    elif isinstance(template, dict | list | tuple):
        for item in template.values() if isinstance(template, dict) else template:
            yield from placeholders(item)


def look_up(name: str, values: Mapping[str, Any]) -> Any:
    """Follow keys and list positions (`items.0.name` or `items[0].name`), never attributes."""
    steps = name.replace("[", ".").replace("]", "").split(".")
    value: Any = values
    for position, step in enumerate(steps):
        if isinstance(value, Mapping):
            if (rest := ".".join(steps[position:])) in value:
                return value[rest]
            value = value.get(step)
        elif isinstance(value, list) and step.isdecimal() and int(step) < len(value):
            value = value[int(step)]
        else:
            return None
    return value


def as_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return value
    if isinstance(value, list) and not any(isinstance(item, dict | list) for item in value):
        return ", ".join(map(as_text, value))
    return json.dumps(value, ensure_ascii=False, default=str)


def _name(match: re.Match[str]) -> str:
    return (match[1] or match[2]).strip()
