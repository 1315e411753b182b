import pytest

from rejoinder.agents.answering import small_talk


@pytest.mark.parametrize(
    ("message", "intent"),
    [
        ("Hello!", "greeting"),
        ("hi there, how are you?", "greeting"),
        ("OK, thanks a lot 🙂", "thanks"),
        ("Thank you, that’s all. Bye", "goodbye"),
        ("Hi, what can you do?", "help"),
        ("got it", "acknowledgement"),
    ],
)
def test_recognises(message, intent):
    assert small_talk(message)[0] == intent


@pytest.mark.parametrize(
    "message",
    [
        "Hi, what is the price?",
        "Thanks. And returns?",
        "history",
        "help desk hours",
        "Hello World",
        "yes",
        "?",
        "",
    ],
)
def test_leaves_everything_else(message):
    assert small_talk(message) is None
