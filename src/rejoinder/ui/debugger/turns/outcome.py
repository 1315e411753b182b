from markupsafe import Markup

from rejoinder.schemas.turns import Turn
from rejoinder.ui.debugger.parts import Content, badge, milliseconds

_RATINGS = {"up": badge("Rated up", "good"), "down": badge("Rated down", "bad")}


def summary(turn: Turn) -> list[Content]:
    taken = (turn.answered_at - turn.asked_at).total_seconds() * 1000
    return [_outcome(turn), _RATINGS.get(turn.rating or ""), milliseconds(taken)]


def _outcome(turn: Turn) -> Markup:
    reply = turn.reply
    if reply.intent == "blocked":
        return badge("Blocked", "bad")
    if reply.flow and reply.flow.get("outcome") == "side_question":
        return badge("Side question", "good" if reply.found else "warn")
    if reply.flow:
        return (
            badge("Invalid reply", "warn") if "validation_errors" in reply.flow else badge("Flow", "accent")
        )
    if reply.found is not None:
        return badge("Answered", "good") if reply.found else badge("Not in the documents", "warn")
    if turn.number == 0:
        return badge("Greeting")
    return badge(reply.intent.replace("_", " ").capitalize() or "Reply")
