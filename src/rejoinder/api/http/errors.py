"""Every failure becomes a `RejoinderError`, then the body of the contract whose route it was."""

from collections.abc import Callable
from http import HTTPStatus
from typing import Any

import structlog
from litestar import Request, Response
from litestar.exceptions import HTTPException, ValidationException

from rejoinder.api.http.faults import Fault, InvalidFieldsError
from rejoinder.api.http.request import note
from rejoinder.platform.errors import (
    InvalidInputError,
    NotFoundError,
    RejoinderError,
    RetryLaterError,
    TooLargeError,
    UnauthorizedError,
)

log = structlog.get_logger()

ErrorBody = Callable[[RejoinderError, Request[Any, Any, Any]], dict[str, Any]]
"""A router's `error_body` option."""


class MethodNotAllowedError(RejoinderError):
    status = 405
    code = "method_not_allowed"


def plain_body(error: RejoinderError, request: Request[Any, Any, Any] | None = None) -> dict[str, Any]:
    return {"error": error.code, "message": error.message, **error.details}


def presentable(error: Exception) -> RejoinderError:
    """An unforeseen error is logged, and the client learns only where to look."""
    if isinstance(error, RejoinderError):
        return error
    log.error("unexpected error", exc_info=error)
    return RejoinderError(
        "Something went wrong on the server. Its log has the cause, under this request's id."
    )


def respond_with_error(request: Request[Any, Any, Any], cause: Exception) -> Response[Any]:
    error = _from_framework(cause, request) if isinstance(cause, HTTPException) else presentable(cause)
    handler = request.scope.get("route_handler")
    body: ErrorBody = handler.opt.get("error_body", plain_body) if handler else plain_body
    headers = dict(cause.headers or {}) if isinstance(cause, HTTPException) else {}
    if isinstance(error, RetryLaterError):
        headers["Retry-After"] = str(error.retry_after)
    if isinstance(error, UnauthorizedError):
        headers["WWW-Authenticate"] = "Bearer"
    note(request, error=error.code)
    return Response(
        body(error, request), status_code=error.status, headers=headers, media_type="application/json"
    )


def _from_framework(error: HTTPException, request: Request[Any, Any, Any]) -> RejoinderError:
    if isinstance(error, ValidationException) and isinstance(error.extra, list):
        return InvalidFieldsError([_fault(item) for item in error.extra])
    match error.status_code:
        case HTTPStatus.NOT_FOUND:
            return NotFoundError("There is no such route. /docs lists them.")
        case HTTPStatus.METHOD_NOT_ALLOWED:
            return MethodNotAllowedError(
                f"This route does not take {request.method}. /docs lists what it takes."
            )
        case HTTPStatus.REQUEST_ENTITY_TOO_LARGE:
            most = request.route_handler.resolve_request_max_body_size()
            return TooLargeError(f"The request body is larger than this route's limit of {most:,} bytes.")
        case status if status < HTTPStatus.INTERNAL_SERVER_ERROR:
            return InvalidInputError(error.detail)
    if not request.is_connected or "disconnected" in error.detail:
        return InvalidInputError("The connection closed before the whole request had arrived.")
    return presentable(error)


def _fault(item: dict[str, Any]) -> Fault:
    if item.get("key") == "data":
        return Fault("body", "missing", "Send a JSON object")
    return Fault(item.get("key", "request"), "invalid", item["message"])
