"""To a language model, error 651 and error 691 mean nearly the same. To the person asking they do not."""

import re

from rejoinder.platform.index import Keywords

WRONG_CODE = 15.0
"""Logits that it costs to be about another code."""

_LABELLED_NUMBER = re.compile(r"\b([^\W\d_]{1,20}+)(?::? #?|[-_#])?(\d{1,20}+)")
_NUMBER = re.compile(r"\d+")
_GROUPING = re.compile(r"(?<=\d)[,.'’\u00a0\u202f](?=\d{3}(?!\d))")


def names_another(keywords: Keywords, question: str, text: str, *, is_row: bool) -> bool:
    """Whether the text lacks a code that the question names, such as `E-42`, and has others of its kind.

    A row must have every number of the question: the other rows differ in little else.
    """
    # 1,000 is 1000, but may also be a list of two numbers.
    missing = _numbers(_GROUPING.sub("", question)) - _numbers(text) - _numbers(_GROUPING.sub("", text))
    if is_row or not missing:
        return any(len(number) > 1 for number in missing) or bool(
            missing and _labels(question) & _labels(text)
        )
    lacking = {
        label.lower()
        for label, number in _LABELLED_NUMBER.findall(question)
        if number.lstrip("0") in missing and (label.isupper() or keywords.terms(label))
    }
    return bool(lacking & _labels(text))


def _numbers(text: str) -> set[str]:
    return {number.lstrip("0") for number in _NUMBER.findall(text)}


def _labels(text: str) -> set[str]:
    return {label.lower() for label, _ in _LABELLED_NUMBER.findall(text)}
