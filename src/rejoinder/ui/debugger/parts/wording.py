import json
from datetime import UTC, datetime
from typing import Any

from markupsafe import Markup

from rejoinder.ui.debugger.parts.markup import tag

_UNITS = ("day", 86_400, 2), ("hour", 3600, 2), ("minute", 60, 1)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def clipped(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def as_json(value: Any, indent: int | None = None) -> str:
    return json.dumps(value, ensure_ascii=False, indent=indent)


def milliseconds(value: float) -> str:
    if value >= 1000:
        return f"{value / 1000:.1f} s"
    return f"{value:.0f} ms" if value >= 10 else f"{value:.1f} ms"


def duration(seconds: float) -> str:
    unit, size = next(
        ((unit, size) for unit, size, least in _UNITS if seconds >= least * size), ("second", 1)
    )
    return counted(round(seconds / size), unit)


def ago(moment: datetime) -> Markup:
    seconds = (datetime.now(UTC) - moment).total_seconds()
    text = "just now" if seconds < 60 else f"{duration(seconds)} ago"
    return tag("time", text, title=f"{moment.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC")
