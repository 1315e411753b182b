from pathlib import Path
from typing import Literal

from pydantic import Field, PositiveFloat, PositiveInt, SecretStr, field_validator

from rejoinder.platform.settings.fields import SettingsGroup


class ServerSettings(SettingsGroup):
    """Server and storage"""

    host: str = "127.0.0.1"
    """Address to listen on. Anything beyond loopback needs an API key."""
    port: int = Field(8000, ge=0, le=65535)
    """Port to listen on."""
    data_dir: Path = Path("data")
    """Folder for the SQLite database and the embedded index."""
    database_url: SecretStr | None = None
    """`postgresql://…` keeps all data in PostgreSQL instead of SQLite."""
    database_pool_size: int = Field(10, ge=2)
    """PostgreSQL connections that one process may hold."""
    qdrant_url: str | None = None
    """A Qdrant server to use instead of the embedded index."""
    redis_url: SecretStr | None = None
    """Redis, for rate limits, live events and the job queue of several machines."""
    redis_prefix: str = "rejoinder"
    """Starts every Redis key, so that several deployments can share one Redis."""
    max_request_bytes: PositiveInt = 1_000_000
    """Largest JSON request body. Uploads and attachments have limits of their own."""
    max_json_depth: int = Field(32, ge=4, le=100)
    """Deepest nesting of a JSON request body."""
    max_pending_requests: PositiveInt = 500
    """Requests running or waiting on one route; each megabyte of JSON adds one. Past it, they get 503."""
    sweep_seconds: PositiveFloat = 60
    """Pause between clean-ups of expired data."""
    drain_seconds: PositiveInt = 30
    """How long running requests and turns may take to finish after SIGTERM."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    """Least severe log line that is written."""
    open_metrics: bool = False
    """Lets anyone who can reach the server read `/metrics`, so that a scraper needs no admin key."""
    traces_url: str | None = Field(None, pattern=r"^https?://")
    """An OTLP/HTTP endpoint for traces, such as `http://localhost:4318/v1/traces`. Needs the `otel` extra."""

    @field_validator("database_url")
    @classmethod
    def _names_postgresql(cls, url: SecretStr | None) -> SecretStr | None:
        if url and not url.get_secret_value().startswith(("postgresql://", "postgres://")):
            raise ValueError("it must start with postgresql://; leave it unset for SQLite")
        return url
