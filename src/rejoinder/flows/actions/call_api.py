from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import Field, model_validator

from rejoinder.flows.actions.base import Action, ActionError
from rejoinder.flows.file.parts import Name
from rejoinder.platform.outbound import HttpCall, HttpMethod, check_url
from rejoinder.platform.templates import look_up, render_value

if TYPE_CHECKING:
    from rejoinder.flows.runtime.turn import FlowTurn


class CallApi(Action):
    """Call a URL on an allowed host, or a tool of an MCP server."""

    type: Literal["call_api"]
    target: str | None = None
    """The URL. Placeholders may stand after its host."""
    method: HttpMethod | None = None
    """POST where there is a body, else GET."""
    headers: dict[str, str] = Field(default_factory=dict)
    """`{{env.NAME}}` names a secret."""
    body: Any = None
    server_name: str | None = None
    tool_name: str | None = None
    arguments: dict[str, Any] = Field(default_factory=dict)
    result_field: Name | None = None
    """Where to store the response."""

    @model_validator(mode="after")
    def _has_an_address(self) -> Self:
        if bool(self.server_name) != bool(self.tool_name) or not (self.target or self.tool_name):
            raise ValueError("call_api needs a target URL, or both server_name and tool_name")
        if not self.tool_name:
            check_url(self.target or "")
        return self

    async def run(self, turn: "FlowTurn") -> dict[str, Any]:
        values = turn.values
        key = turn.idempotency_key([repr(self), *(look_up(name, values) for name in sorted(self.names()))])
        tries = super().tries
        if self.server_name and self.tool_name:
            if not turn.flow.trusted:
                raise ActionError("Only the operator's own flows may call MCP servers.")
            arguments = render_value(self.arguments, values)
            result = await turn.outbound.call_tool(
                self.server_name, self.tool_name, arguments, tries=tries, idempotency_key=key
            )
            report: dict[str, Any] = {"server_name": self.server_name, "tool_name": self.tool_name}
        else:
            call = HttpCall(self.target or "", self.verb, self.headers, self.body)
            reply = await turn.outbound.request(
                call, values, tries=tries, idempotency_key=key, secrets=turn.flow.trusted
            )
            result, report = reply.body, {"target": reply.url, "method": self.verb, "status": reply.status}
        turn.outcome.calls[self.result_field or self.tool_name or report["target"]] = report
        if self.result_field:
            turn.set_field(self.result_field, result)
            turn.outcome.calls[self.result_field] = look_up(self.result_field, turn.run.data)
        return report

    @property
    def verb(self) -> str:
        return self.method or ("GET" if self.body is None else "POST")

    @property
    def stores(self) -> str | None:
        return self.result_field

    @property
    def repeatable(self) -> bool:
        return bool(self.result_field) and not self.tool_name and self.verb == "GET"

    @property
    def tries(self) -> int:
        """The outside call repeats itself, and knows which failures are worth it."""
        return 1
