"""What the flow contract asks of the flow node, as `TurnInput.flow`, and how the node refuses."""

from datetime import datetime
from typing import Any

from rejoinder.platform.errors import GoneError, InvalidInputError

FLOW_CONTRACT = "flow"


def start_command(revision: str, context: dict[str, Any], data: dict[str, Any]) -> dict[str, Any]:
    return {"do": "start", "revision": revision, "context": context, "data": data}


def reply_command(*, clicked: bool) -> dict[str, Any]:
    return {"do": "reply", "clicked": clicked}


def reset_command(*, clear_data: bool) -> dict[str, Any]:
    return {"do": "reset", "clear_data": clear_data}


class RunExpiredError(GoneError):
    code = "session_expired"

    def __init__(self, session_id: str, expired_at: datetime | None) -> None:
        super().__init__("Session has expired", session_id=session_id, expired_at=expired_at)


class InvalidTransitionError(InvalidInputError):
    code = "invalid_transition"

    def __init__(self, session_id: str, state: str | None, user_input: str) -> None:
        super().__init__(
            "No valid transition found for current state and input",
            session_id=session_id,
            current_state=state,
            user_input=user_input,
        )


class NoRunError(InvalidInputError):
    code = "invalid_transition"

    def __init__(self, session_id: str) -> None:
        super().__init__("No flow has run in this conversation. Start one first.", session_id=session_id)
