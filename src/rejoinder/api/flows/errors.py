from typing import Any

from litestar import Request

from rejoinder.agents.conversations import ConversationEndedError, ConversationNotFoundError
from rejoinder.api.http import InvalidFieldsError
from rejoinder.api.http.errors import plain_body
from rejoinder.platform.errors import (
    InvalidInputError,
    RateLimitedError,
    RejoinderError,
    UnauthorizedError,
    UnavailableError,
)

_RULES = {
    "missing": "required",
    "string_too_short": "required",
    "string_too_long": "max_length",
    "literal_error": "enum",
}
_FIXED_WORDING = (
    (UnauthorizedError, "unauthorized", "Invalid or missing authentication token"),
    (RateLimitedError, "rate_limited", "Too many requests"),
    (UnavailableError, "service_unavailable", "Flow orchestrator temporarily unavailable"),
)


def error_body(error: RejoinderError, request: Request[Any, Any, Any]) -> dict[str, Any]:
    """The contract fixes each `message`, so the cause and the fix go in `hint`."""
    session = {"session_id": request.path_params.get("session_id")}
    if isinstance(error, ConversationNotFoundError):
        return {"error": "session_not_found", "message": "Session not found or expired"} | session
    if isinstance(error, ConversationEndedError):
        return {"error": "session_expired", "message": error.message, "expired_at": None} | session
    if isinstance(error, InvalidInputError) and error.code == InvalidInputError.code:
        details = [{"field": "body", "error": "invalid"}]
        if isinstance(error, InvalidFieldsError):
            details = [
                {
                    "field": fault.field,
                    "error": _RULES.get(fault.rule, "type" if "type" in fault.rule else "invalid"),
                }
                for fault in error.faults
            ]
        return {
            "error": "validation_error",
            "message": "Invalid request body",
            "details": details,
            "hint": error.message,
        }
    for kind, code, message in _FIXED_WORDING:
        if isinstance(error, kind):
            return {"error": code, "message": message, **error.details, "hint": error.message}
    return plain_body(error)
