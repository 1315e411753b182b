"""Email addresses and phone numbers."""

import re

from rejoinder.flows.replies.locales import locale_named, region_of
from rejoinder.flows.replies.words import bare_value

_DIALLED = re.compile(r"\(?\+?[\d ()./–-]{5,30}(?:,? ?(?:ext\.?|x) ?\d{1,6})?", re.IGNORECASE)


def read_email(text: str) -> str | None:
    from email_validator import EmailNotValidError, validate_email

    address = bare_value(text).removeprefix("mailto:")
    if len(address) > 320:
        return None
    try:
        return validate_email(
            address, check_deliverability=False, test_environment=True, allow_display_name=True
        ).normalized
    except EmailNotValidError:
        return None


def read_phone(text: str, locale: str) -> str | None:
    """In E.164 where the country is known, from a `+` or from the locale. Otherwise it stays as typed."""
    import phonenumbers

    typed = bare_value(text)
    if not _DIALLED.fullmatch(typed):
        return None
    region = region_of(locale_named(locale))
    if region not in phonenumbers.SUPPORTED_REGIONS and "+" not in typed:
        return typed if 7 <= sum(sign.isdecimal() for sign in typed) <= 15 else None
    try:
        number = phonenumbers.parse(typed, region)
    except phonenumbers.NumberParseException:
        return None
    if phonenumbers.is_possible_number_with_reason(number) != phonenumbers.ValidationResult.IS_POSSIBLE:
        return None
    extension = f" ext. {number.extension}" if number.extension else ""
    return phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.E164) + extension
