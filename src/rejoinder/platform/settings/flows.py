from pathlib import Path
from typing import Self

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, PositiveInt, SecretStr, model_validator

from rejoinder.platform.settings.fields import CommaList, SettingsGroup


class McpServer(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    url: str | None = None
    headers: dict[str, SecretStr] = {}
    command: str | None = None
    args: list[str] = []
    env: dict[str, SecretStr] = {}

    @model_validator(mode="after")
    def _has_one_address(self) -> Self:
        if (self.url is None) == (self.command is None):
            raise ValueError("give each server either a url or a command")
        return self


class FlowSettings(SettingsGroup):
    """Flows and outside calls"""

    flows_dir: Path | None = None
    """Folder of flow files. Edits take effect while the server runs."""
    flow_ttl_seconds: PositiveFloat = 900
    """How long a flow waits for the user's next message before its run expires."""
    flow_cleanup_seconds: float = Field(86_400, ge=0)
    """How long after expiry a conversation that only ever used the flow routes is removed."""
    flow_locale: str = "en"
    """How numbers, dates and phone numbers are read when a conversation names no `locale`."""
    flow_trigger_threshold: float = Field(0.68, gt=0, le=1)
    """How close in meaning (cosine) a message must be to one of a flow's `triggers` to start it."""
    flow_max_data_bytes: PositiveInt = 100_000
    """Most data that one run of a flow may hold, as JSON."""
    flow_back_words: CommaList = ("back", "go back", "previous", "previous question", "zurück")
    """Replies that return to the previous question."""
    flow_cancel_words: CommaList = ("cancel", "quit", "stop", "never mind", "abbrechen")
    """Replies that leave the flow."""
    flow_restart_words: CommaList = ("start over", "start again", "restart", "von vorn")
    """Replies that start the flow again."""
    flow_skip_words: CommaList = ("skip",)
    """Replies that leave a question with `required: false` empty."""
    flow_correction_words: CommaList = ("actually", "sorry", "oops", "wait", "correction", "no", "eigentlich")
    """Words that open a correction, as in "Actually my email is …"."""
    outbound_hosts: CommaList = ()
    """Hosts that flows and tools may call: `api.example.com`, `*.example.com`, `localhost:9000`, `*`."""
    outbound_secrets: CommaList = ()
    """Variables that a header may name as `{{env.NAME}}`. `NAME@host` sends one to that host only."""
    outbound_timeout_seconds: PositiveFloat = 10
    """Longest that one try of an outside call may take, from connecting to the last byte."""
    outbound_max_response_bytes: PositiveInt = 1_000_000
    """Largest response to an outside call."""
    mcp_servers: dict[str, McpServer] = Field(default_factory=dict)
    """MCP servers as JSON: `{"crm": {"url": …, "headers": {…}}}`, or with `command`, `args` and `env`."""
