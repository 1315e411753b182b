"""Errors sorted by who must act. Each message names the cause and, where there is one, the fix."""

import math
from typing import Any, ClassVar


class RejoinderError(Exception):
    """An error whose message is safe to show. `details` become extra fields of the response body."""

    status: ClassVar[int] = 500
    code: ClassVar[str] = "internal_error"

    def __init__(self, message: str, **details: Any) -> None:
        super().__init__(message)
        self.message = message
        self.details = details


class InvalidInputError(RejoinderError):
    status = 400
    code = "invalid_request"


class UnauthorizedError(RejoinderError):
    status = 401
    code = "unauthorized"


class ForbiddenError(RejoinderError):
    status = 403
    code = "forbidden"


class NotFoundError(RejoinderError):
    status = 404
    code = "not_found"


class ConflictError(RejoinderError):
    status = 409
    code = "conflict"


class GoneError(RejoinderError):
    status = 410
    code = "gone"


class TooLargeError(RejoinderError):
    status = 413
    code = "too_large"


class RetryLaterError(RejoinderError):
    """The same request should work after `retry_after` seconds."""

    def __init__(self, message: str, *, retry_after: float = 5) -> None:
        self.retry_after = max(1, math.ceil(retry_after))
        super().__init__(message, retry_after=self.retry_after)


class RateLimitedError(RetryLaterError):
    status = 429
    code = "rate_limited"


class UnavailableError(RetryLaterError):
    status = 503
    code = "service_unavailable"


class StorageFullError(UnavailableError):
    code = "storage_full"


class SetupError(RejoinderError):
    """The operator must change a setting, a file or the installation."""

    code = "setup_error"
