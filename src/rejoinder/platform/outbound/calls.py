"""What to call, and what came back."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from rejoinder.platform.errors import RejoinderError

HttpMethod = Annotated[
    Literal["GET", "POST", "PUT", "PATCH", "DELETE"], BeforeValidator(lambda method: str(method).upper())
]
_ORIGIN = re.compile(r"https?://[^/?#{}\\@\s]+(?:[/?]|\Z)", re.IGNORECASE)


class OutboundError(RejoinderError):
    """An outside call was refused or failed. The message holds no path, query, body or secret."""

    status = 502
    code = "outside_call_failed"

    def __init__(self, message: str, *, transient: bool = False, http_status: int | None = None) -> None:
        super().__init__(message)
        self.transient = transient
        self.http_status = http_status
        self.pause: float = 0
        """What the other side asked for in `Retry-After`."""


@dataclass(frozen=True, slots=True)
class HttpCall:
    """`url`, `headers` and the texts in `body` are templates. Only headers may name `{{env.SECRET}}`."""

    url: str
    method: str = "GET"
    headers: Mapping[str, str] = field(default_factory=dict)
    body: Any = None
    """Sent as JSON, or as the query of a GET."""


@dataclass(frozen=True, slots=True)
class HttpReply:
    status: int
    body: Any
    """JSON where it parses, else text."""
    url: str
    """As called, without its query."""


def check_url(template: str) -> str:
    """A validator for file models: no value may ever choose the host."""
    if not _ORIGIN.match(template):
        raise ValueError(
            "a URL must start with http:// or https:// and a fixed host, with no password; "
            "placeholders may follow the first /"
        )
    return template
