"""Sorts what a provider raised by what to do about it."""

from contextlib import suppress
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from typing import Literal

from rejoinder.platform.clock import now

Remedy = Literal["none", "retry", "shorten", "drop_temperature", "drop_tools"]

_HINTS = {
    401: "the key was refused: check REJOINDER_MODEL_API_KEY",
    403: "the key may not use this model",
    404: "no such model or path: check REJOINDER_MODEL, and that the base URL ends in /v1",
    429: "rate limited",
}
# Servers have no common code for these, but each names the thing that it rejects.
_REJECTIONS: tuple[tuple[tuple[str, ...], Remedy, str], ...] = (
    (("context", "too long"), "shorten", "the prompt is too long: lower REJOINDER_MODEL_PROMPT_TOKENS"),
    (("temperature",), "drop_temperature", "the model takes no temperature"),
    (("tool",), "drop_tools", "the model does not take these tools"),
)


class ModelFailedError(Exception):
    """Its text goes to the trace and the log, so it never quotes the provider, who may quote the prompt."""

    def __init__(self, cause: str, remedy: Remedy = "retry", *, pause: float = 0, slow: bool = False) -> None:
        super().__init__(cause)
        self.remedy = remedy
        self.pause = pause
        self.slow = slow


def failure_of(error: Exception) -> ModelFailedError:
    if isinstance(error, ModelFailedError):
        return error
    if isinstance(error, TimeoutError):
        return ModelFailedError("timed out: see REJOINDER_MODEL_TIMEOUT_SECONDS", slow=True)
    response = getattr(error, "response", None)
    status = getattr(error, "status_code", None) or getattr(response, "status_code", None)
    if not isinstance(status, int) or status < HTTPStatus.BAD_REQUEST:
        return ModelFailedError(f"the reply was broken or never came ({type(error).__name__})")
    if status in (400, 413, 422):
        said = str(error).lower()
        for words, remedy, cause in _REJECTIONS:
            if any(word in said for word in words):
                return ModelFailedError(f"status {status}, {cause}", remedy)
    cause = ", ".join(filter(None, (f"status {status}", _HINTS.get(status))))
    if status in (408, 409, 425, 429) or status >= HTTPStatus.INTERNAL_SERVER_ERROR:
        return ModelFailedError(
            cause, pause=_seconds(getattr(response, "headers", {}).get("retry-after", ""))
        )
    return ModelFailedError(cause, "none")


def _seconds(retry_after: str) -> float:
    with suppress(ValueError):
        return max(0, float(retry_after))
    with suppress(ValueError, TypeError):
        return max(0, (parsedate_to_datetime(retry_after) - now()).total_seconds())
    return 0
