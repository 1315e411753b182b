import operator
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal, InvalidOperation
from typing import Any, Literal, Self

from pydantic import model_validator

from rejoinder.flows.file.parts import FilePart
from rejoinder.flows.patterns import matches
from rejoinder.platform.plugins import Registry
from rejoinder.platform.templates import as_text, look_up, placeholders, render_value

REPLY_NAMES = frozenset({"user_response", "previous_state"})

CONDITIONS: Registry[Callable[["Condition", Mapping[str, Any]], bool]] = Registry("rejoinder.flow_conditions")

Operator = Literal[
    "equals",
    "not_equals",
    "greater_than",
    "less_than",
    "greater_than_or_equal",
    "less_than_or_equal",
    "contains",
    "not_contains",
    "matches",
    "not_matches",
]
_ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "greater_than": operator.gt,
    "less_than": operator.lt,
    "greater_than_or_equal": operator.ge,
    "less_than_or_equal": operator.le,
}


class Condition(FilePart):
    type: Literal["always", "equals", "contains", "matches", "exists", "and", "or", "not", "custom"] = (
        "custom"
    )
    field: str = "user_response"
    """Any name that a template may use."""
    value: Any = None
    operator: Operator | None = None
    """Replaces the comparison that `type` implies."""
    logic: Literal["and", "or", "not"] | None = None
    conditions: tuple["Condition", ...] = ()
    condition: "Condition | None" = None
    name: str | None = None
    """For `custom`, the condition that a Python package registered."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.type in ("and", "or", "not") and not self.parts:
            raise ValueError(f"'{self.type}' needs conditions")
        if self.comparison and self.value is None and self.comparison not in ("equals", "not_equals"):
            raise ValueError(f"'{self.comparison}' needs a value")
        if self.type == "custom" and not (self.parts or self.operator or self.plug_in):
            raise ValueError("it needs a type, an operator, or the name of a registered condition")
        return self

    @property
    def parts(self) -> tuple["Condition", ...]:
        return (*self.conditions, self.condition) if self.condition else self.conditions

    @property
    def plug_in(self) -> str | None:
        if self.type != "custom" or self.parts:
            return None
        return self.name or (self.value if isinstance(self.value, str) and not self.operator else None)

    @property
    def comparison(self) -> str | None:
        if self.parts or self.plug_in or self.type == "always":
            return None
        return self.operator or (self.type if self.type in ("equals", "contains", "matches") else None)

    @property
    def joiner(self) -> str:
        return self.logic or (self.type if self.type in ("or", "not") else "and")

    def leaves(self) -> Iterator["Condition"]:
        for part in self.parts:
            yield from part.leaves()
        if not self.parts and self.type != "always":
            yield self

    def names(self) -> set[str]:
        """The template names that it reads."""
        return {name for leaf in self.leaves() for name in (leaf.subject, *placeholders(leaf.value))}

    @property
    def subject(self) -> str:
        return self.field.strip("{} ")

    @property
    def reads_reply(self) -> bool:
        return bool(roots(self.names()) & REPLY_NAMES)

    def holds(self, values: Mapping[str, Any]) -> bool:
        if self.parts:
            results = (part.holds(values) for part in self.parts)
            held = any(results) if self.joiner == "or" else all(results)
        elif self.plug_in:
            held = bool(CONDITIONS[self.plug_in](self, values))
        elif self.comparison:
            # A pattern is never filled: a user's text must not become one.
            wanted = self.value if self.comparison.endswith("matches") else render_value(self.value, values)
            held = _compare(self.comparison, look_up(self.subject, values), wanted)
        else:
            held = self.type == "always" or (look_up(self.subject, values) not in (None, "")) is (
                self.value is not False
            )
        return held != ("not" in (self.type, self.logic))

    def __str__(self) -> str:
        if self.parts:
            inner = (" or " if self.joiner == "or" else " and ").join(map(str, self.parts))
            text = f"({inner})" if len(self.parts) > 1 else inner
        elif self.comparison:
            subject = "reply" if self.subject == "user_response" else self.subject
            text = f"{subject} {self.comparison.replace('_', ' ')} {as_text(self.value)}"
        else:
            presence = "is missing" if self.value is False else "exists"
            text = self.plug_in or ("" if self.type == "always" else f"{self.subject} {presence}")
        return f"not {text}" if "not" in (self.type, self.logic) else text


def roots(names: set[str]) -> set[str]:
    return {name.partition(".")[0].partition("[")[0] for name in names}


def _compare(comparison: str, actual: Any, wanted: Any) -> bool:
    if comparison.startswith("not_"):
        return not _compare(comparison.removeprefix("not_"), actual, wanted)
    if comparison == "equals":
        return _same(actual, wanted)
    if actual is None:
        return False
    if comparison == "matches":
        return matches(as_text(wanted), as_text(actual))
    if comparison == "contains":
        if isinstance(actual, list | dict):
            return any(_same(item, wanted) for item in actual)
        options = wanted if isinstance(wanted, list) else [wanted]
        return any(as_text(option).casefold() in as_text(actual).casefold() for option in options)
    left, right = _number(actual), _number(wanted)
    if left is not None and right is not None:
        return _ORDERS[comparison](left, right)
    return _is_iso_date(actual) and _is_iso_date(wanted) and _ORDERS[comparison](actual, wanted)


def _same(actual: Any, wanted: Any) -> bool:
    # Two texts compare as text, so that the codes 007 and 7 differ.
    if not (isinstance(actual, str) and isinstance(wanted, str)) and (number := _number(actual)) is not None:
        return number == _number(wanted)
    return as_text(actual).strip().casefold() == as_text(wanted).strip().casefold()


def _number(value: Any) -> Decimal | None:
    try:
        number = Decimal(as_text(value))
    except InvalidOperation:
        return None
    return number if number.is_finite() else None


def _is_iso_date(value: Any) -> bool:
    return isinstance(value, str) and matches(r"\d{4}-\d\d-\d\d", value)
