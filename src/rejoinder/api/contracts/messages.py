"""A turn as the one or two messages that a history shows."""

from rejoinder.schemas.conversations import Message
from rejoinder.schemas.turns import Turn


def user_message(turn: Turn) -> Message:
    return Message(
        id=f"{turn.id}-user",
        sender="user",
        content=turn.message or "",
        timestamp=turn.asked_at,
        turn=turn.number,
    )


def bot_message(turn: Turn) -> Message:
    reply = turn.reply
    return Message(
        id=f"{turn.id}-bot",
        sender="bot",
        content=reply.text,
        timestamp=turn.answered_at,
        turn=turn.number,
        sources=reply.sources,
        has_relevant_content=bool(reply.found),
        quick_replies=reply.quick_replies,
        buttons=reply.buttons,
        flow=reply.flow,
        written_by=reply.written_by,
        rating=turn.rating,
    )


def messages_of(turn: Turn) -> list[Message]:
    if turn.message is not None:
        return [user_message(turn), bot_message(turn)]
    return [bot_message(turn)] if turn.reply.text else []
