"""Replaces card numbers and the like with a label. No match spans two sentences, so a stream masks alike."""

import unicodedata
from collections.abc import Callable, Collection, Iterator
from typing import Any

import regex
from stdnum import iban, luhn
from stdnum.us import ssn

from rejoinder.agents.definitions.guards import MaskKind

Span = tuple[int, int]

_GAP = r"[\p{Zs}\t\p{Pd}\p{Cf}]"
_GROUPS = regex.compile(rf"(?<![\p{{Latin}}\d])(\d++)(?:(?:{_GAP}{{1,3}}+|[./])(\d++))*+")
_IBAN = regex.compile(rf"(?<![a-z\d])[a-z]{{2}}\d\d(?:{_GAP}?[a-z\d]){{11,30}}", regex.I)
_SSN = regex.compile(rf"(?<![\d-])\d{{3}}{_GAP}\d\d{_GAP}\d{{4}}(?!-?\d)")
_EMAIL = regex.compile(r"(?<![\w.%+-])[\w.%+-]++[@＠][\w-]++(?:\.[\w-]++)++")
_PHONE = regex.compile(
    rf"""(?<![\w+./-])(?:
        (?:\+\d|\(?0\d)(?:(?:{_GAP}|[()./]){{0,2}}+\d){{7,13}}+
        | (?:1{_GAP}?)?(?:\([2-9]\d\d\){_GAP}?|[2-9]\d\d(?:{_GAP}|\.))\d{{3}}(?:{_GAP}|\.)\d{{4}}
    )(?![\w:])""",
    regex.VERBOSE,
)
_DATE = regex.compile(r"\d\d[./-]\d\d?[./-](?:19|20)\d\d\b")
_SECRET = regex.compile(
    r"""(?<![\w-])(?:
        (?:sk|rk|pk)[-_][\w-]{20,}+ | gh[pousr]_\w{30,}+ | github_pat_\w{30,}+ | xox[abprs]-[\w-]{20,}+
        | (?:AKIA|ASIA)[A-Z\d]{16}\b | AIza[\w-]{35} | eyJ[\w-]{8,}+\.[\w-]{8,}+\.[\w-]++
    )""",
    regex.VERBOSE,
)
_CARD_DIGITS = range(13, 20)


def mask(text: str, kinds: Collection[MaskKind]) -> str:
    for kind, (find, label) in _FINDERS.items():
        if kind in kinds:
            pieces, reached = [], 0
            for start, end in find(text):
                if start >= reached:
                    pieces += [text[reached:start], label]
                reached = max(reached, end)
            text = "".join([*pieces, text[reached:]])
    return text


def mask_within(value: Any, kinds: Collection[MaskKind]) -> Any:
    """Every text inside a JSON value, and every whole number that reads as something to mask."""
    if isinstance(value, dict):
        return {key: mask_within(item, kinds) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [mask_within(item, kinds) for item in value]
    if type(value) is int and value.bit_length() < 64 and (masked := mask(str(value), kinds)) != str(value):
        return masked
    return mask(value, kinds) if isinstance(value, str) else value


def _plain(digits: str) -> str:
    return "".join(str(unicodedata.decimal(digit)) for digit in digits if digit.isdecimal())


def _cards(text: str) -> Iterator[Span]:
    """Any stretch of a run of digit groups, since a date or a code may stand beside the card."""
    for run in _GROUPS.finditer(text):
        groups = run.spans(1) + run.spans(2)
        for first, (start, first_end) in enumerate(groups):
            if (first and first_end - start < 4) or _is_fraction(text, start):
                continue
            digits = ""
            for at, end in groups[first : first + _CARD_DIGITS[-1]]:
                digits += _plain(text[at : min(end, at + _CARD_DIGITS.stop)])
                if len(digits) > _CARD_DIGITS[-1]:
                    break
                if len(digits) in _CARD_DIGITS and digits[0] in "23456" and luhn.is_valid(digits):
                    yield start, end
                    break


def _is_fraction(text: str, start: int) -> bool:
    return start > 1 and text[start - 1] == "." and text[start - 2].isdecimal()


def _ibans(text: str) -> Iterator[Span]:
    for match in _IBAN.finditer(text, overlapped=True):
        for length in range(len(match[0]), 14, -1):
            candidate, end = match[0][:length], match.start() + length
            is_whole = candidate[-1].isalnum() and not text[end : end + 1].isalnum()
            if is_whole and iban.is_valid("".join(filter(str.isalnum, candidate)), check_country=False):
                yield match.start(), end
                break


def _matches(
    pattern: regex.Pattern[str], accept: Callable[[str], object] = bool
) -> Callable[[str], Iterator[Span]]:
    return lambda text: (match.span() for match in pattern.finditer(text) if accept(match[0]))


# The more specific come first: an IBAN's digits may pass for a card, and a card's for a phone number.
_FINDERS: dict[MaskKind, tuple[Callable[[str], Iterator[Span]], str]] = {
    "secret": (_matches(_SECRET), "[secret]"),
    "email": (_matches(_EMAIL), "[email address]"),
    "iban": (_ibans, "[IBAN]"),
    "card": (_cards, "[card number]"),
    "ssn": (_matches(_SSN, lambda found: ssn.is_valid(_plain(found))), "[social security number]"),
    "phone": (_matches(_PHONE, lambda found: not _DATE.match(found)), "[phone number]"),
}
