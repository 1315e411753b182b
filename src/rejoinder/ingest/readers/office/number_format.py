"""A cell's value as Excel shows it under a number format (ECMA-376 part 1, 18.8.31)."""

import operator
import re
from datetime import date, time, timedelta
from decimal import ROUND_HALF_UP, Decimal, localcontext
from fractions import Fraction
from functools import lru_cache
from math import isfinite

from rejoinder.ingest.readers.office.date_format import shown_date

_TOKEN = re.compile(
    r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|am/pm|a/p|e[+-]0+|y+|m+|d+|h+|s+(?:\.0+)?|.',
    re.IGNORECASE | re.DOTALL,
)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d+(?:\.\d+)?)\]")
_COMPARISONS = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt,
    ">=": operator.ge, "=": operator.eq, "<>": operator.ne,
}  # fmt: skip
_DIGITS = ("0", "#", "?")
_MAX_CODE = 255  # Excel's own limit.

_Tokens = tuple[str, ...]


def shown(value: object, code: str = "General") -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, date | time | timedelta):
        return shown_date(value, _sections(code)[0], _literal)
    if not isinstance(value, int | float) or not isfinite(value):
        return str(value)
    # Excel keeps fifteen digits, which hides the noise of binary fractions.
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")
    if code in ("General", "@"):
        return _general(number)
    tokens, signed = _section_for(number, _sections(code))
    with localcontext(prec=700, rounding=ROUND_HALF_UP):
        text = _formatted(abs(number), tokens).strip()
    return f"-{text}" if signed and number < 0 and re.search("[1-9]", text) else text


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[_Tokens]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:_MAX_CODE] or "General"):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return [tuple(section) for section in sections]


def _section_for(number: Decimal, sections: list[_Tokens]) -> tuple[_Tokens, bool]:
    """The section that applies, and whether a minus sign is still to be added."""
    conditions = [next(filter(None, map(_CONDITION.fullmatch, section)), None) for section in sections]
    if any(conditions):
        for section, condition in zip(sections, conditions, strict=True):
            if not condition or _COMPARISONS[condition[1]](number, Decimal(condition[2])):
                return section, "-" not in section and "(" not in section
        return ("General",), True
    if number < 0 and len(sections) > 1 and "@" not in sections[1]:
        return sections[1], False
    return sections[2 if number == 0 and len(sections) > 2 else 0], True


def _literal(token: str) -> str:
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    if token[0] in "[*":
        return ""
    return " " if token[0] == "_" else token.strip('"') if token[0] == '"' else token.removeprefix("\\")


def _general(number: Decimal) -> str:
    return f"{number:f}" if -10 < number.adjusted() < 21 else f"{number:E}"


def _formatted(number: Decimal, tokens: _Tokens) -> str:
    places = [index for index, token in enumerate(tokens) if token in _DIGITS]
    if not places or any(token.lower() == "general" for token in tokens):
        return "".join(
            _general(number) if token.lower() in ("general", "@") else _literal(token) for token in tokens
        )
    number *= 100 ** tokens.count("%")
    start, end = places[0] - (tokens[places[0] - 1 : places[0]] == (".",)), places[-1] + 1
    if "/" in tokens[start:end] or tokens[end : end + 1] == ("/",):
        return _fraction(number, "".join(map(_literal, tokens)))
    while tokens[end : end + 1] == (",",):
        number, end = number / 1000, end + 1
    exponent = ""
    if power := next((token for token in tokens[end:] if token[:2].lower() in ("e+", "e-")), None):
        step = max(1, len([at for at in places if "." not in tokens[:at]]))
        size = number.adjusted() // step * step if number else 0
        number, exponent, end = number.scaleb(-size), f"E{size:+0{len(power) - 1}d}", tokens.index(power) + 1
        digits = _digits(number, tokens[start : end - 1])
    else:
        digits = _digits(number, tokens[start:end])
    return "".join([*map(_literal, tokens[:start]), digits, exponent, *map(_literal, tokens[end:])])


def _digits(number: Decimal, mask: _Tokens) -> str:
    point = mask.index(".") if "." in mask else len(mask)
    decimals = [token for token in mask[point:] if token in _DIGITS]
    whole, _, fraction = f"{number:.{len(decimals)}f}".partition(".")
    fraction = fraction.rstrip("0").ljust("".join(decimals).rfind("0") + 1, "0")
    places = [index for index, token in enumerate(mask[:point]) if token in _DIGITS]
    whole = whole.lstrip("0").rjust(mask[:point].count("0"), "0")
    if places and "," in mask[places[0] : places[-1]]:
        whole = f"{int(whole):,}" if whole else ""
    elif places:
        # Digits fill the mask from the right, around its literals, as in a telephone number.
        rest, pieces = whole, []
        for index, token in reversed(list(enumerate(mask[:point]))):
            if token in _DIGITS:
                taken, rest = (rest, "") if index == places[0] else (rest[-1:], rest[:-1])
                pieces.append(taken)
            elif token != ",":
                pieces.append(_literal(token))
        whole = "".join(reversed(pieces))
    return f"{whole}.{fraction}" if fraction else whole


def _fraction(number: Decimal, mask: str) -> str:
    match = re.search(r"([#0?]+ +)?[#0?]+/([#?]+|[1-9]\d*)", mask)
    if not match:
        return _general(number)
    whole = int(number) if match[1] else 0
    if match[2].isdecimal():
        above, below = round((number - whole) * int(match[2])), int(match[2])
    else:
        above, below = Fraction(number - whole).limit_denominator(10 ** len(match[2]) - 1).as_integer_ratio()
    if match[1] and above in (0, below):
        text = str(whole + above // below)
    else:
        text = f"{whole or ''} {above}/{below}".strip()
    return mask[: match.start()] + text + mask[match.end() :]
