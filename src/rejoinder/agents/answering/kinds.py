"""Some questions say what their answer looks like, and then the words may differ: "cost" finds "€149"."""

import re

_KINDS = [
    (re.compile(asks, re.IGNORECASE), re.compile(looks, re.IGNORECASE))
    for asks, looks in (
        (
            r"\b(?:how much (?:is|are)|how (?:expensive|cheap)|costs?|prices?|fees?)\b",
            r"[$€£¥₹] ?\d|\d ?(?:[$€£¥₹]|(?:dollars?|euros?|pounds|usd|eur|gbp|chf)\b)"
            r"|\b(?:price|cost|fee)\W{1,5}\d|\b(?:free|no (?:charge|cost|fee))\b",
        ),
        (
            r"\b(?:weighs?|weight|how heavy)\b",
            r"\d ?(?:k?g|(?:kilo)?grams?|lbs?|pounds|oz|ounces|tonnes?|tons?)\b",
        ),
        (
            r"\bhow long\b(?P<subject>.{0,80})\b(?:takes?|lasts?)\b|\bhow (?:soon|quickly)\b",
            r"(?:\d|\b(?:an?|one|two|three|four|five|six|seven|eight|nine|ten|twelve|few|several|next|same))"
            r"[ -]?(?:(?:working|business) )?(?:sec(?:ond)?|min(?:ute)?|h(?:our)?|day|week|month|year)s?\b",
        ),
        (
            r"\b(?:what time|opening (?:hours|times)|(?:your|business|office) hours)\b",
            r"\b\d\d?(?::\d\d| ?[ap]\.?m)\b",
        ),
        (
            r"\b(?:(?:tele)?phone|contact|fax) number\b|\bnumber (?:to|can i|do i) call\b",
            r"\d[\d ()/-]{7,20}\d",
        ),
        (r"\be-?mail address\b|\byour e-?mail\b", r"\w@\w"),
    )
]


def kind_fit(question: str, text: str) -> int:
    """1 if the text has the kind of thing that is asked for, -1 if not, 0 if there is no telling."""
    fits = [bool(looks.search(text)) for asks, looks in _KINDS if asks.search(question)]
    return 0 if not fits else 1 if any(fits) else -1


def without_kind(question: str) -> str:
    """What is left of "How much does a spare motor cost?" when a price has been found: the spare motor."""
    for asks, _ in _KINDS:
        question = asks.sub(lambda found: found.groupdict().get("subject") or " ", question)
    return question
