import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar
from urllib.parse import quote

import httpx
from pydantic import BaseModel, ValidationError

Model = TypeVar("Model", bound=BaseModel)
DEFAULT_URL = "http://127.0.0.1:8000"
_LOOPBACK = "127.0.0.1", "localhost", "::1"
# Past either limit, httpx closes an idle connection that it has just given to another thread.
POOL_LIMITS = httpx.Limits(max_connections=None, max_keepalive_connections=None)


class ClientError(Exception):
    """Anything that kept a call from succeeding. Its text is fit to show."""


class ServerUnreachableError(ClientError):
    pass


class ApiError(ClientError):
    """The server answered with an error."""

    def __init__(self, response: httpx.Response) -> None:
        try:
            body = dict(response.json())
        except (ValueError, TypeError):
            body = {}
        self.status = response.status_code
        self.body: dict[str, Any] = body
        self.code = str(body.get("error", ""))
        wait = response.headers.get("retry-after", "")
        self.retry_after = int(wait) if wait.isdigit() else None
        message = body.get("message") or f"The server answered {self.status} {response.reason_phrase}."
        # Where a contract fixes the message, the cause and the fix come apart from it.
        details = body.get("details")
        hint = body.get("hint") or (isinstance(details, dict) and details.get("hint"))
        super().__init__(f"{message}. {hint}" if hint else message)


def path(template: str, *parts: str) -> str:
    """Fills each `{}` with one path segment, whatever characters it holds."""
    return template.format(*(quote(part, safe="").replace(".", "%2E") for part in parts))


def given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


class Transport:
    def __init__(self, url: str | None, key: str | None, timeout: float) -> None:
        url = url or os.environ.get("REJOINDER_URL") or DEFAULT_URL
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        self.key = key or os.environ.get("REJOINDER_API_KEY") or None
        try:
            self.uses_proxy = httpx.URL(self.url).host not in _LOOPBACK
            self._http = httpx.Client(
                base_url=self.url,
                headers={"Authorization": f"Bearer {self.key.strip()}"} if self.key else {},
                timeout=httpx.Timeout(timeout, connect=5),
                limits=POOL_LIMITS,
                trust_env=self.uses_proxy,
            )
        except (httpx.InvalidURL, UnicodeError) as error:
            raise ClientError(f"The address or the key is not valid: {error}") from error

    @contextmanager
    def stream(
        self, method: str, route: str, *, idempotency_key: str | None = None, **options: Any
    ) -> Iterator[httpx.Response]:
        """`options` are those of httpx."""
        if idempotency_key:
            options["headers"] = {**options.get("headers", {}), "Idempotency-Key": idempotency_key}
        try:
            with self._http.stream(method, route, **options) as response:
                if not response.is_success:
                    response.read()
                    raise ApiError(response)
                yield response
        except (httpx.ConnectError, httpx.ConnectTimeout) as error:
            raise ServerUnreachableError(
                f"No server answers at {self.url}. "
                "Start one with `rejoinder serve`, or give its address with --url."
            ) from error
        except httpx.HTTPError as error:
            cause = str(error) or type(error).__name__
            raise ClientError(f"The request to {self.url} failed: {cause}") from error

    def send(self, method: str, route: str, **options: Any) -> httpx.Response:
        with self.stream(method, route, **options) as response:
            response.read()
            return response

    def fetch(self, model: type[Model], method: str, route: str, **options: Any) -> Model:
        try:
            return model.model_validate_json(self.send(method, route, **options).content)
        except ValidationError as error:
            raise ClientError(f"The server at {self.url} did not answer as Rejoinder does.") from error

    def close(self) -> None:
        self._http.close()


class Resource:
    def __init__(self, transport: Transport) -> None:
        self._transport = transport
