"""Replies as people type them, and every validation rule."""

from datetime import UTC, datetime

import pytest

from rejoinder.flows import is_question, yes_or_no
from rejoinder.platform import clock
from tests.support.dialogues import ask, started, when

pytestmark = pytest.mark.anyio


@pytest.fixture(autouse=True)
def _a_wednesday(monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: datetime(2030, 6, 12, tzinfo=UTC))


async def stored(state, text, locale=None):
    """The stored value, or the names of the rules that failed."""
    talk = await started({"q": state | {"save_as": "x"}}, context={"locale": locale})
    outcome = await talk.say(text)
    return (
        outcome.run.data["x"]
        if outcome.kind == "answered"
        else {rule for rule, _ in outcome.faults} or outcome.kind
    )


TYPE = {"type"}
READINGS = {
    "number": [
        (
            None,
            {
                "42": 42,
                "1,234.5": 1234.5,
                "1,5": 1.5,
                "-3": -3,
                "$1,200": 1200,
                "about 4 people": 4,
                "15%": 15,
            },
        ),
        (
            None,
            {
                "I'm 25": 25,
                "twenty-five": 25,
                "four people": 4,
                "0": 0,
                ".5": 0.5,
                "٤٢": 42,
                "1.50": 1.5,
                "1 000": 1000,
                "1,234.50": 1234.5,
            },
        ),
        (
            None,
            dict.fromkeys(
                [
                    "many",
                    "12abc",
                    "2 million",
                    "two dozen",
                    "two three",
                    "5 k",
                    "3 or 4",
                    "1 2",
                    "NaN",
                    "1e999",
                    "1,2,3",
                    "9" * 30,
                ],
                TYPE,
            ),
        ),
        ("de-DE", {"1.234,5": 1234.5, "1.234": 1234, "1,234": 1.234, "1.5": 1.5, "zwölf": 12, "20 €": 20}),
        ("fr_FR", {"1 234,5": 1234.5}),
        ("no such locale", {"1,234": 1234}),
    ],
    "date": [
        (
            None,
            dict.fromkeys(
                ["2031-03-04", "March 4th, 2031", "4 mar 2031", "on the 4th of March"], "2031-03-04"
            ),
        ),
        (
            None,
            {
                "tomorrow": "2030-06-13",
                "Friday": "2030-06-14",
                "how about Friday?": "2030-06-14",
                "next Monday": "2030-06-17",
                "in 2 weeks": "2030-06-26",
            },
        ),
        (
            None,
            {
                "25/12/2030": "2030-12-25",
                "12/25/30": "2030-12-25",
                "5/5/90": "1990-05-05",
                "Fri 14/6/2030": "2030-06-14",
            },
        ),
        (None, dict.fromkeys(["3/4/2031", "next Friday"], frozenset({"ambiguous_date"}))),
        (
            None,
            dict.fromkeys(
                [
                    "soon",
                    "2031-02-30",
                    "31/02/2031",
                    "March 2031",
                    "12",
                    "next month",
                    "10:30",
                    "February 30 2031",
                    "32 March 2031",
                ],
                TYPE,
            ),
        ),
        ("en-US", {"3/4/2031": "2031-03-04"}),
        ("en-GB", {"3/4/2031": "2031-04-03"}),
        ("de", {"3.4.2031": "2031-04-03", "3. März 2031": "2031-03-03", "morgen": "2030-06-13"}),
    ],
    "phone": [
        (
            "en-US",
            {
                "(202) 555-0123": "+12025550123",
                "+44 20 7946 0123": "+442079460123",
                "555": TYPE,
                "call": TYPE,
            },
        ),
        ("de-DE", {"030 / 23125 000": "+493023125000"}),
        (None, {"020 7946 0123": "020 7946 0123", "it's +1 202 555 0123.": "+12025550123", "12345": TYPE}),
    ],
    "email": [
        (
            None,
            dict.fromkeys(
                [" Ada@Example.com ", "Sure, it's Ada@example.com.", "Ada <Ada@example.com>"],
                "Ada@example.com",
            ),
        ),
        (
            None,
            dict.fromkeys(
                ["ada", "ada@example", "ada lovelace@example.com", "a@example.com b@example.com"], TYPE
            ),
        ),
    ],
}


@pytest.mark.parametrize(
    ("kind", "locale", "text", "value"),
    [
        (kind, locale, *case)
        for kind, groups in READINGS.items()
        for locale, cases in groups
        for case in cases.items()
    ],
)
async def test_typed_values(kind, locale, text, value):
    assert await stored(ask(validation={"type": kind}), text, locale) == value


DIETS = {
    "type": "array",
    "min_items": 2,
    "max_items": 3,
    "items": {"enum": ["Vegan", "gluten-free", "halal"]},
}
PERSON = {"type": "object", "properties": {"name": {"required": True}, "age": {"type": "number"}}}


@pytest.mark.parametrize(
    ("rules", "text", "result"),
    [
        ({"required": True, "min_length": 2}, "  ", {"required"}),
        ({"type": "email"}, "", ""),
        ({"required": False, "type": "number"}, "Skip", ""),
        ({"min_length": 3, "pattern": "[0-9]"}, "ab", {"min_length", "pattern"}),
        ({"max_length": 3}, "abcd", {"max_length"}),
        ({"pattern": "b"}, "ab", {"pattern"}),
        ({"pattern": "(a|aa)+$"}, "a" * 80 + "!", {"pattern"}),
        ({"type": "number", "min": 1, "max": 10}, "0", {"min"}),
        ({"type": "number", "min": 1, "max": 10}, "10.5", {"max"}),
        ({"type": "number", "min": 1, "max": 10}, "ten", 10),
        ({"type": "number", "format": "integer"}, "2.5", {"format"}),
        ({"type": "number", "enum": [2, 4, 8]}, "four", 4),
        ({"enum": [10, 20, 30]}, "2", {"enum"}),
        ({"enum": ["Extra Large", "Small"]}, " extra   LARGE", "Extra Large"),
        ({"enum": ["Extra Large", "Small"]}, "2", "Small"),
        ({"enum": ["C", "C++", "C#"]}, "c++", "C++"),
        ({"enum": ["yes", "no"]}, "nope", "no"),
        ({"type": "date", "format": "DD/MM/YYYY"}, "3/4/2031", "03/04/2031"),
        ({"type": "date", "format": "%d.%m.%Y"}, "tomorrow", "13.06.2030"),
        ({"type": "date", "min": "today"}, "1/12/2030", "2030-12-01"),
        ({"type": "date", "max": "2030-01-01"}, "today", {"max"}),
        ({"type": "phone", "pattern": r"\+1 \d{3} "}, "+1 202 555 0123", "+1 202 555 0123"),
        ({"format": "url"}, "example", {"format"}),
        ({"format": "email"}, "example", {"format"}),
        ({"type": "array"}, "a, b,,c ", ["a", "b", "c"]),
        (DIETS, "vegan, Gluten free and 3", ["Vegan", "gluten-free", "halal"]),
        (DIETS, "vegan", {"min_items"}),
        (DIETS, "1,2,3,1", {"max_items"}),
        (DIETS, "vegan, meat", {"enum"}),
        (PERSON, "Name: Ada, age: 36", {"name": "Ada", "age": 36}),
        (PERSON, '{"name": "Ada", "age": 36}', {"name": "Ada", "age": 36}),
        (PERSON, "age: old", {"required", "type"}),
        (PERSON, "Ada", TYPE),
    ],
)
async def test_rules(rules, text, result):
    assert await stored(ask(validation=rules), text) == result


async def test_an_ambiguous_date_is_settled_by_the_next_reply():
    talk = await started({"q": ask(validation={"type": "date", "error_message": "Bad"}, save_as="day")})
    asked = await talk.say("3/4/2031")
    assert asked.prompt.quick_replies == ["March 4, 2031", "April 3, 2031"]
    assert asked.paragraphs == ["Do you mean March 4, 2031 or April 3, 2031?"]
    assert (await talk.say("april")).run.data == {"day": "2031-04-03"}


def menu(*buttons, kind="question"):
    message = {"text": "?", "buttons": [{"label": label, "value": value} for label, value in buttons]}
    return ask(message, None, type=kind, transitions=[when(value, "done") for _, value in buttons])


TOPICS = menu(
    ("Technical Problem", "technical"), ("Billing Question", "Billing"), ("Feature Request", "idea")
)
NIGHTS = menu(("1 night", "short"), ("3 nights", "long"))
PROCEED = menu(("Send it", "send"), ("Cancel", "abort"), kind="confirmation")
BARE = ask(to=None, type="confirmation", transitions=[when("yes", "done"), when("no", "done")])


@pytest.mark.parametrize(
    ("state", "text", "result"),
    [
        *(
            (TOPICS, text, "Billing")
            for text in ("billing", "BILLING  question", "2", "#2", "the second one", "billing please")
        ),
        (TOPICS, "feature", "idea"),
        *((TOPICS, text, "no_transition") for text in ("4", "0", "-2", "yeah", "not billing", "")),
        (NIGHTS, "3", "long"),
        (NIGHTS, "2", "no_transition"),
        (PROCEED, "yeah", "send"),
        (PROCEED, "no thanks", "abort"),
        (PROCEED, "cancel", "abort"),
        (BARE, "Yep!", "yes"),
        (BARE, "nah", "no"),
        (BARE, "maybe", "no_transition"),
        (ask(type="confirmation"), "sure", "yes"),
        (ask({"text": "?", "quick_replies": ["Yes", "No"]}), "yeah", "Yes"),
        (ask({"text": "?", "quick_replies": ["Good", "Bad"]}), "yeah", "yeah"),
        (ask({"text": "?", "quick_replies": ["Good", "Bad"]}), "good", "Good"),
        (ask({"text": "?", "quick_replies": ["None"]}, validation={"type": "email"}), "none", "None"),
        (ask({"text": "?", "quick_replies": ["Unsure"]}, validation={"type": "number"}), "1", 1),
    ],
)
async def test_choices(state, text, result):
    assert await stored(state, text) == result


@pytest.mark.parametrize(
    ("meaning", "texts"),
    [
        (
            True,
            ["yeah", "Yes please", "ok", "that's right", "looks good", "go ahead", "of course", "I do", "👍"],
        ),
        (
            False,
            ["no", "Nope.", "no thanks", "that's wrong", "not really", "no, that's not right", "I don't"],
        ),
        (
            None,
            ["not sure", "yes but change it", "yes no", "maybe", "no idea", "thanks", "", "is that right?"],
        ),
    ],
)
def test_yes_and_no(meaning, texts):
    assert {text: yes_or_no(text) for text in texts} == dict.fromkeys(texts, meaning)


def test_questions_are_told_from_statements():
    questions = [
        "How long do refunds take?",
        "how long do refunds take",
        "wait, do you ship abroad",
        "Tell me about fees",
    ]
    statements = [
        "Will Smith",
        "When I save it crashes",
        "What I need is a refund",
        "Ada?",
        "May 3",
        "Can Yilmaz",
    ]
    assert list(filter(is_question, questions + statements)) == questions
