"""The `model` and `tools` of an agent's file. It is stored, so it names secrets and holds none."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from rejoinder.platform.outbound import HttpMethod, check_url

_SECRET_OPTION = re.compile(r"(?:^|_)(?:key|token|secret|password|credentials|headers)$")
_RESERVED = frozenset({"env", "user_id", "session_id", "properties", "context"})
_FIELDS_OF = {
    "url": {"name", "description", "url", "method", "headers", "body", "parameters", "confirm"},
    "mcp": {"mcp", "only", "confirm"},
    "name": {"name", "description", "namespaces", "confirm"},
}


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _from_a_bare_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value


class ModelConfig(_Part):
    name: str | None = None
    """`provider:name`, or `none` for no model. Unset, it is the server's."""
    base_url: Annotated[str, AfterValidator(check_url)] | None = None
    api_key_env: str | None = Field(None, pattern=r"^[A-Z_][A-Z0-9_]*$")
    """The environment variable that holds the key."""
    temperature: float | None = Field(None, ge=0, le=2)
    """Used when a request gives none."""
    max_tokens: int | None = Field(None, ge=1)
    """A request can only lower it."""
    prompt_tokens: int | None = Field(None, ge=500)
    options: dict[str, Any] = {}

    @model_validator(mode="after")
    def _holds_no_secret(self) -> Self:
        if secret := next(filter(_SECRET_OPTION.search, self.options), None):
            raise ValueError(f"the option {secret} would store a secret; name a variable with api_key_env")
        return self


class Parameter(BaseModel):
    """Any other keyword of JSON Schema may stand beside these."""

    model_config = ConfigDict(extra="allow", frozen=True)

    type: Literal["string", "integer", "number", "boolean", "array", "object"] = "string"
    required: bool = True


class ToolConfig(_Part):
    """A built-in or installed tool by `name`, an HTTP call with a `url`, or the tools of an `mcp` server."""

    name: str = Field("", pattern=r"^[a-zA-Z0-9_-]{1,64}$")
    description: str = Field("", max_length=2000)
    confirm: Annotated[bool | str, Field(union_mode="left_to_right")] = False
    """Ask the user first: `true`, or the question, with `{{argument}}` placeholders."""
    namespaces: list[str] | None = None
    """What `read_context` or `write_context` may reach."""

    url: Annotated[str, AfterValidator(check_url)] | None = None
    method: HttpMethod = "GET"
    headers: dict[str, str] = {}
    body: Any = None
    parameters: dict[str, Parameter] = {}

    mcp: str | None = None
    only: list[str] | None = None
    """The server's tools that the model may use; unset, all."""

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        kind = "url" if self.url else "mcp" if self.mcp else "name"
        if stray := self.model_fields_set - _FIELDS_OF[kind]:
            raise ValueError(f"a tool with `{kind}` takes no `{min(stray)}`")
        if kind != "mcp" and not self.name:
            raise ValueError("a tool needs a `name`, or `mcp` for a server's tools")
        if kind == "url" and not self.description:
            raise ValueError("an HTTP tool needs a `description`, which tells the model when to use it")
        if taken := _RESERVED & set(self.parameters):
            raise ValueError(f"the server fills in `{min(taken)}`, so give the parameter another name")
        return self
