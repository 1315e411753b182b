"""Reads a reply by a state's rules. It may block, so it runs off the event loop."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from rejoinder.flows.file.rules import Rules
from rejoinder.flows.patterns import PatternTimeoutError, matches
from rejoinder.flows.replies.choices import Choice, pick, pick_yes_or_no
from rejoinder.flows.replies.contacts import read_email, read_phone
from rejoinder.flows.replies.dates import date_format, read_dates, spell_date
from rejoinder.flows.replies.numbers import read_number
from rejoinder.flows.replies.words import words_of
from rejoinder.platform import clock
from rejoinder.platform.outbound import json_or_text
from rejoinder.platform.plugins import Registry
from rejoinder.platform.templates import as_text, render

VALIDATORS: Registry[Callable[[Any, Mapping[str, Any]], bool]] = Registry("rejoinder.flow_validators")
MAX_ITEMS = 100

_URL = r"https?://[^\s/?#]+\S*\Z"
FORMATS = {
    "integer": r"-?\d+\Z",
    "time": r"([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d)?\Z",
    "url": _URL,
    "uri": _URL,
    "uuid": r"(?i)[\da-f]{8}-[\da-f]{4}-[\da-f]{4}-[\da-f]{4}-[\da-f]{12}\Z",
}
_WANTED = {
    "number": "a number",
    "email": "an email address",
    "phone": "a phone number, with its country code if you can",
    "date": "a date, such as 31 January 2030",
    "array": "a list, with commas between its items",
    "object": "each part as name: value, with commas between them",
}

Fault = tuple[str, str]


@dataclass
class Reading:
    value: Any = None
    faults: list[Fault] = field(default_factory=list)
    """Each failed rule's name, with what to tell the user."""
    options: list[str] = field(default_factory=list)
    """What an ambiguous date can mean."""


def read_reply(given: Any, rules: Rules, locale: str, values: Mapping[str, Any]) -> Reading:
    given = given.strip() if isinstance(given, str) else given
    if given in (None, "", [], {}):
        missing = [("required", "Please give an answer.")] if rules.required else []
        reading = Reading([] if rules.type == "array" else "", missing)
    else:
        reading = _read(given, rules, locale, values)
        if not reading.faults:
            _apply_rules(reading, as_text(given), rules, locale, values)
    if rules.error_message and not reading.options:
        reading.faults = [(rule, render(rules.error_message, values)) for rule, _ in reading.faults]
    return reading


def _read(given: Any, rules: Rules, locale: str, values: Mapping[str, Any]) -> Reading:
    text = as_text(given)
    if rules.type == "array":
        return _read_array(given, rules, locale, values)
    if rules.type == "object":
        return _read_object(given, rules, locale, values)
    if rules.enum:
        choices = [Choice.plain(value, numbered=rules.type != "number") for value in rules.enum]
        if choice := pick(text, choices) or pick_yes_or_no(text, choices, confirming=False):
            return Reading(choice.value)
    value: Any = text
    match rules.kind:
        case "number":
            value = given if type(given) in (int, float) else read_number(text, locale)
        case "email":
            value = read_email(text)
        case "phone":
            value = read_phone(text, locale)
        case "date":
            days = read_dates(text, locale, clock.now().date(), date_format(rules.format))
            # A reading that the rules refuse is not worth asking about.
            days = [day for day in days if not any(_range_faults(day, rules, locale))] or days[:1]
            if len(days) > 1:
                options = [spell_date(day, locale) for day in days]
                return Reading(None, [("ambiguous_date", f"Do you mean {' or '.join(options)}?")], options)
            value = days[0] if days else None
    return _not_of_type(rules) if value is None else Reading(value)


def _not_of_type(rules: Rules) -> Reading:
    rule = "type" if rules.kind == rules.type else "format"
    return Reading(None, [(rule, f"Please give {_WANTED[rules.kind]}.")])


def _read_array(given: Any, rules: Rules, locale: str, values: Mapping[str, Any]) -> Reading:
    listed = json_or_text(given) if isinstance(given, str) else given
    if not isinstance(listed, list):
        listed = [item for item in re.split(r"[,\n]", as_text(given)) if item.strip()]
    if len(listed) > MAX_ITEMS:
        return Reading(None, [("max_items", f"Please give at most {MAX_ITEMS} items.")])
    item_rules = rules.items or Rules(enum=rules.enum)
    items: list[Any] = []
    for item in listed:
        readings = [read_reply(item, item_rules, locale, values)]
        if readings[0].faults and isinstance(item, str):
            parts = re.split(r"(?:\A| )(?:and|&) ", item.strip(), maxsplit=5)
            readings = [read_reply(part, item_rules, locale, values) for part in parts if part]
        if faults := [fault for reading in readings for fault in reading.faults]:
            return Reading(None, faults[:1])
        items += [reading.value for reading in readings]
    if not items and rules.required:
        return Reading(None, [("required", "Please give an answer.")])
    return Reading(items)


def _read_object(given: Any, rules: Rules, locale: str, values: Mapping[str, Any]) -> Reading:
    parts = json_or_text(given) if isinstance(given, str) else given
    if not isinstance(parts, dict):
        pieces = re.split(r"[,;\n](?=[\w -]{1,40}[:=])", as_text(given))
        pairs = [re.split("[:=]", piece, maxsplit=1) for piece in pieces]
        if any(len(pair) != 2 for pair in pairs) or as_text(given).startswith(("{", "[")):
            return _not_of_type(rules)
        parts = {name.strip(): value.strip() for name, value in pairs}
    declared = {"".join(words_of(name)): name for name in rules.properties}
    parts = {declared.get("".join(words_of(name)), name): value for name, value in parts.items()}
    faults: list[Fault] = []
    for name, part_rules in rules.properties.items():
        reading = read_reply(parts.get(name), part_rules, locale, values)
        faults += [(rule, f"{name}: {message}") for rule, message in reading.faults]
        if name in parts:
            parts[name] = reading.value
    return Reading(parts, faults)


def _apply_rules(reading: Reading, typed: str, rules: Rules, locale: str, values: Mapping[str, Any]) -> None:
    reading.faults += _range_faults(reading.value, rules, locale)
    if isinstance(reading.value, date):
        layout = date_format(rules.format)
        reading.value = reading.value.strftime(layout) if layout else reading.value.isoformat()
    text = as_text(reading.value)
    measured = typed if rules.kind in ("phone", "number") else text
    reading.faults += _size_faults(len(measured), rules.min_length, rules.max_length, "length", "characters")
    if isinstance(reading.value, list):
        reading.faults += _size_faults(len(reading.value), rules.min_items, rules.max_items, "items", "items")
    elif rules.enum and reading.value not in rules.enum:
        reading.faults.append(("enum", f"Please choose one of: {as_text(list(rules.enum))}."))
    if rules.format in FORMATS and not _fits(FORMATS[rules.format], text):
        reading.faults.append(("format", f"Please give a valid {rules.format}."))
    if rules.pattern and not _fits(rules.pattern, text):
        if not _fits(rules.pattern, typed):
            reading.faults.append(("pattern", "That is not in the expected form."))
        elif isinstance(reading.value, str):
            # The pattern asks for the form that was typed, not the standard one.
            reading.value = typed
    if rules.custom_validator and not reading.faults:
        reading.faults += _custom_faults(rules.custom_validator, reading.value, values)


def _fits(pattern: str, text: str) -> bool:
    try:
        return matches(pattern, text)
    except PatternTimeoutError:
        return False


def _size_faults(size: int, least: int | None, most: int | None, rule: str, unit: str) -> Iterator[Fault]:
    if least is not None and size < least:
        yield f"min_{rule}", f"Please give at least {least} {unit}."
    if most is not None and size > most:
        yield f"max_{rule}", f"Please give at most {most} {unit}."


def _range_faults(value: Any, rules: Rules, locale: str) -> Iterator[Fault]:
    for rule, bound in (("min", rules.min), ("max", rules.max)):
        limit: Any = clock.now().date() if bound == "today" else bound
        if (
            limit is None
            or isinstance(value, list | dict)
            or isinstance(limit, date) != isinstance(value, date)
        ):
            continue
        amount: Any = read_number(value, locale) if isinstance(value, str) else value
        if amount is None or (amount < limit if rule == "min" else amount > limit):
            if isinstance(limit, date):
                side = "after" if rule == "min" else "before"
                yield rule, f"Please give a date on or {side} {spell_date(limit, locale)}."
            else:
                yield rule, f"Please give a number of at {'least' if rule == 'min' else 'most'} {limit}."


def _custom_faults(name: str, value: Any, values: Mapping[str, Any]) -> Iterator[Fault]:
    try:
        if not VALIDATORS[name](value, values):
            yield "custom_validator", "That answer cannot be accepted."
    except ValueError as error:
        yield "custom_validator", str(error)
