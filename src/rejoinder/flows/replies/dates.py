import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from rejoinder.flows.replies.locales import locale_named, region_of
from rejoinder.flows.replies.words import bare_value

_YEAR_FIRST = re.compile(r"(\d{4})[-/. ](\d{1,2})[-/. ](\d{1,2})(?:[T ]\d\d:[\d:.+Z-]*)?")
_YEAR_LAST = re.compile(r"(\d{1,2})(?:[-/ ]|\. ?)(\d{1,2})(?:(?:[-/ ]|\. ?)(\d{4}|\d\d))?")
_FIGURES_AMONG_WORDS = re.compile(r"(?<!\d)\d{1,2}[-/.]\d{1,2}(?:[-/.]\d{2,4})?(?!\d)")
_TOKENS = {"YYYY": "%Y", "YY": "%y", "MMMM": "%B", "MMM": "%b", "MM": "%m", "DD": "%d"}


def date_format(spelling: str | None) -> str | None:
    """A rule's `format`, given as `DD/MM/YYYY` or as `%d/%m/%Y`, for `strftime`."""
    if spelling is None or "%" in spelling:
        return spelling
    converted = re.sub(
        "|".join(_TOKENS), lambda token: _TOKENS[token[0].upper()], spelling, flags=re.IGNORECASE
    )
    return converted if "%d" in converted else None


def read_dates(text: str, locale: str, today: date, layout: str | None = None) -> list[date]:
    """Every date that the text can mean. More than one calls for a question."""
    text = bare_value(text)
    if len(text) > 80:
        return []
    if layout:
        with suppress(ValueError, re.error):
            return [datetime.strptime(text, layout).date()]  # noqa: DTZ007
    if match := _YEAR_FIRST.fullmatch(text):
        return _existing(*map(int, match.groups()))
    if match := _YEAR_LAST.fullmatch(text):
        return _in_figures(int(match[1]), int(match[2]), match[3], locale, today)
    if figures := _FIGURES_AMONG_WORDS.search(text):
        # The library would settle the order of day and month without a word.
        named = _weekday(text.replace(figures[0], "").strip(", "), locale, today)
        days = read_dates(figures[0], locale, today) if named else []
        return [day for day in days if day.weekday() == named[0].weekday()]
    return _weekday(text, locale, today) or _in_words(text, locale, today)


def spell_date(day: date, locale: str) -> str:
    from babel.dates import format_date

    return format_date(day, "long", locale_named(locale))


def _existing(year: int, month: int, day: int) -> list[date]:
    try:
        return [date(year, month, day)]
    except ValueError:
        return []


def _in_figures(first: int, second: int, year: str | None, locale: str, today: date) -> list[date]:
    def reading(month: int, day: int) -> list[date]:
        if year is None:
            return _existing(today.year + ((month, day) < (today.month, today.day)), month, day)
        if len(year) == 4:
            return _existing(int(year), month, day)
        return _existing(int(year) + (2000 if int(year) + 2000 <= today.year + 15 else 1900), month, day)

    month_first, day_first = reading(first, second), reading(second, first)
    if region_of(locale_named(locale)) is None:
        return sorted({*month_first, *day_first})
    layout = locale_named(locale).date_formats["short"].pattern
    return (day_first or month_first) if layout.index("d") < layout.index("M") else (month_first or day_first)


def _weekday(text: str, locale: str, today: date) -> list[date]:
    name = text.casefold().removeprefix("this ").removeprefix("next ")
    for language in (locale_named(locale), locale_named("en")):
        for width in ("wide", "abbreviated"):
            for weekday, spelling in language.days["format"][width].items():
                if spelling.casefold() == name:
                    coming = today + timedelta((weekday - today.weekday() - 1) % 7 + 1)
                    unclear = text.casefold().startswith("next ") and weekday > today.weekday()
                    return [coming, coming + timedelta(7)] if unclear else [coming]
    return []


def _in_words(text: str, locale: str, today: date) -> list[date]:
    from dateparser.data.languages_info import language_order
    from dateparser.date import DateDataParser

    languages = [
        name for name in dict.fromkeys([locale_named(locale).language, "en"]) if name in language_order
    ]
    settings: Any = {
        "PARSERS": ["relative-time", "absolute-time"],
        "RELATIVE_BASE": datetime.combine(today, time()),
    }
    # A date with no year means the next one; a two-digit year must not be pushed into the future.
    for attempt in (
        {"REQUIRE_PARTS": ["day", "month", "year"]},
        {"REQUIRE_PARTS": ["day", "month"], "PREFER_DATES_FROM": "future"},
    ):
        with suppress(ValueError, OverflowError):
            found = DateDataParser(languages, settings=settings | attempt).get_date_data(text)
            if found.date_obj and (found.period == "day" or re.search(r"\d|\bin\b", text)):
                day = found.date_obj.date()
                is_today = "PREFER_DATES_FROM" in attempt and (day.month, day.day) == (today.month, today.day)
                return [today if is_today else day]
    return []
