from functools import lru_cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from babel import Locale


@lru_cache(maxsize=256)
def locale_named(name: str) -> "Locale":
    """`de-DE`, `de_de` or `de`. What is not known falls back to its language, then to English."""
    from babel import Locale, UnknownLocaleError

    tag = name.strip().replace("-", "_")
    for candidate in (tag, tag.partition("_")[0]):
        try:
            return Locale.parse(candidate)
        except (ValueError, UnknownLocaleError):
            continue
    return Locale("en")


def region_of(locale: "Locale") -> str | None:
    """Plain English names no region: its speakers write dates and phone numbers in too many ways."""
    from babel.core import get_global, parse_locale

    if locale.territory or locale.language == "en":
        return locale.territory
    likely = get_global("likely_subtags").get(locale.language)
    return parse_locale(likely)[1] if likely else None
