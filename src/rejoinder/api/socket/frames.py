"""The frames that the server sends."""

from typing import Any

from rejoinder.agents.conversations import Standing
from rejoinder.api.contracts.conversations import error_body
from rejoinder.api.contracts.messages import bot_message, messages_of, user_message
from rejoinder.platform.errors import RejoinderError
from rejoinder.schemas.turns import Turn

Frame = dict[str, Any]
_STATUS_AFTER = {"undo": "undone", "redo": "redone"}


def status(
    name: str, session_id: str | None = None, conversation: Standing | None = None, **more: Any
) -> Frame:
    frame = {"type": "status", "status": name, "session_id": session_id, **more}
    if conversation:
        frame |= {
            "turn": conversation.head,
            "undo_available": conversation.undo_available,
            "redo_available": conversation.redo_size > 0,
        }
    return frame


def error(cause: RejoinderError, session_id: str | None = None) -> Frame:
    return {"type": "error", "session_id": session_id, **error_body(cause)}


def reply(turn: Turn, session_id: str | None) -> list[Frame]:
    frames = [{"type": "message", "session_id": session_id, **bot_message(turn).model_dump(mode="json")}]
    buttons, quick_replies = turn.reply.buttons, turn.reply.quick_replies
    if buttons or quick_replies:
        suggestions = [button.label for button in buttons] + quick_replies
        frames.append(
            {
                "type": "suggestion",
                "session_id": session_id,
                "suggestions": suggestions,
                "buttons": frames[0]["buttons"],
            }
        )
    return frames


def for_listener(kind: str, conversation: Standing, turn: Turn | None) -> list[Frame]:
    """What keeps a socket in step with a change that it did not make."""
    if kind == "turn" and turn:
        asked = {
            "type": "message",
            "session_id": conversation.id,
            **user_message(turn).model_dump(mode="json"),
        }
        return ([asked] if turn.message is not None else []) + reply(turn, conversation.id)
    if turn is None:
        return [status(kind, conversation.id, conversation)]
    messages = [message.model_dump(mode="json") for message in messages_of(turn)]
    return [status(_STATUS_AFTER[kind], conversation.id, conversation, messages=messages)]
