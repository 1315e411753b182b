import re
import unicodedata
from contextlib import suppress
from decimal import Decimal

from rejoinder.flows.replies.locales import locale_named
from rejoinder.flows.replies.words import bare_value, vocabulary

_FIGURE = re.compile(r"([-+]?[.,]?\d(?:[\d.,'’ ]{0,24}\d)?)(?: ?%|((?: [^\W\d]+){1,2}))?")
_CHANGES_THE_AMOUNT = vocabulary(
    "k m b bn mn mio mrd grand hundred thousand million millions billion trillion lakh crore dozen half "
    "or and plus minus ish tausend millionen mil mille"
)


def read_number(text: str, locale: str) -> int | float | None:
    """`1,234.5`, `1.234,5`, `$20`, `about 4 people` or `twenty-five`."""
    plain = "".join(
        str(unicodedata.decimal(sign, sign))
        for sign in bare_value(text)
        if unicodedata.category(sign) != "Sc"
    )
    plain = plain.replace("−", "-").strip()
    if len(plain) > 80:
        return None
    if not (figure := _FIGURE.fullmatch(plain)):
        return _spelled_out(plain.casefold(), locale)
    if _CHANGES_THE_AMOUNT.intersection((figure[2] or "").casefold().split()):
        return None
    number = _in_figures(figure[1], locale)
    if number is None or abs(number) >= 2**63:
        return None
    return int(number) if number == number.to_integral_value() else float(number)


def _in_figures(figure: str, locale: str) -> Decimal | None:
    from babel.numbers import get_group_symbol, parse_decimal

    # What the locale cannot read has one reading left: 1,5 is no English number, and 1.5 no German one.
    for convention in (locale_named(locale), locale_named("en"), locale_named("de")):
        group = get_group_symbol(convention)
        spelled = re.sub("[ '’]", group, figure.removeprefix("+"))
        try:
            return parse_decimal(spelled, convention, strict=group in spelled)
        except ValueError:
            continue
    return None


def _spelled_out(text: str, locale: str) -> int | None:
    from text_to_num import text2num

    figure, _, unit = text.rpartition(" ")
    # One word may follow as a unit, "four people", unless it is a number itself: "two three".
    for language in (locale_named(locale).language, "en"):
        read = {}
        for part in filter(None, (text, figure, unit)):
            with suppress(ValueError):
                read[part] = int(text2num(part, language))
        if text in read:
            return read[text]
        if figure in read and unit.isalpha() and unit not in read and unit not in _CHANGES_THE_AMOUNT:
            return read[figure]
    return None
