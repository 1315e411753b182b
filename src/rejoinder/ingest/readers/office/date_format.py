"""Dates, times and durations under a number format."""

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta

_MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_FIELD = re.compile(r"y+|m+|d+|h+|s+(?:\.0+)?|\[(?:h+|m+|s+)\]")
# Built-in formats 14 and 22 follow the region of whoever opens the file. ISO 8601 means the same to all.
_REGIONAL = {"mm-dd-yy": "%Y-%m-%d", "m/d/yy h:mm": "%Y-%m-%d %H:%M"}
_DAY_ZERO = datetime.fromisoformat("1899-12-30")


def shown_date(value: date | time | timedelta, tokens: Sequence[str], literal: Callable[[str], str]) -> str:
    codes = [token.lower() for token in tokens]
    fields = [index for index, code in enumerate(codes) if _FIELD.fullmatch(code)]
    moment = _moment(value)
    if not any(code.startswith("s") and "." in code for code in codes):
        moment = (moment + timedelta(milliseconds=500)).replace(microsecond=0)
    if regional := _REGIONAL.get("".join(codes)):
        return moment.strftime(regional)
    if not fields:
        return str(value).removesuffix(" 00:00:00")
    half_day = next((code for code in codes if code in ("am/pm", "a/p")), None)
    pieces = [literal(token) for token in tokens]
    units = ["", *(codes[index].lstrip("[")[0] for index in fields), ""]
    for order, index in enumerate(fields, 1):
        # One letter stands for both months and minutes: its neighbours decide.
        is_minutes = units[order - 1] == "h" or units[order + 1] == "s"
        pieces[index] = _field(codes[index], moment, is_minutes=is_minutes, twelve_hours=bool(half_day))
    if half_day:
        pieces[codes.index(half_day)] = half_day.upper().split("/")[moment.hour >= 12]
    return "".join(pieces).strip()


def _moment(value: date | time | timedelta) -> datetime:
    if isinstance(value, timedelta):
        return _DAY_ZERO + value
    if isinstance(value, time):
        return datetime.combine(_DAY_ZERO, value)
    return value if isinstance(value, datetime) else datetime.combine(value, time())


def _field(code: str, moment: datetime, *, is_minutes: bool, twelve_hours: bool) -> str:
    unit, width = code[0], len(code)
    if unit == "[":
        seconds = int((moment - _DAY_ZERO).total_seconds())
        return str(seconds // {"h": 3600, "m": 60, "s": 1}[code[1]]).zfill(width - 2)
    if unit == "y":
        return str(moment.year)[-2:] if width < 3 else str(moment.year)
    if unit == "s":
        whole, _, decimals = code.partition(".")
        fraction = f".{moment.microsecond:06}"[: len(decimals) + 1] if decimals else ""
        return str(moment.second).zfill(len(whole)) + fraction
    if unit in "md" and width > 2:
        name = _MONTHS[moment.month - 1] if unit == "m" else _DAYS[moment.weekday()]
        return name[:3] if width == 3 else name
    hour = (moment.hour - 1) % 12 + 1 if twelve_hours else moment.hour
    number = {"d": moment.day, "h": hour, "m": moment.minute if is_minutes else moment.month}[unit]
    return str(number).zfill(min(width, 2))
