from pathlib import Path
from typing import Any, Literal

from rejoinder.client.transport import Resource, given, path
from rejoinder.schemas.flows import EventList, FlowDetail, FlowList, FlowState, FlowStats

_SESSION = "/api/v1/conversations/{}"
_FLOW = "/api/v1/flows/{}"


class Flows(Resource):
    def start(
        self,
        flow_id: str,
        user_id: str,
        *,
        version: str | None = None,
        context: dict[str, Any] | None = None,
        initial_data: dict[str, Any] | None = None,
        agent_id: str | None = None,
    ) -> FlowState:
        body = given(
            flow_id=flow_id,
            flow_version=version,
            user_id=user_id,
            context=context,
            initial_data=initial_data,
            agent_id=agent_id,
        )
        return self._transport.fetch(FlowState, "POST", "/api/v1/conversations", json=body)

    def send(
        self,
        session_id: str,
        message: str,
        *,
        message_type: Literal["text", "button", "quick_reply"] = "text",
        idempotency_key: str | None = None,
    ) -> FlowState:
        body, route = (
            {"message": message, "message_type": message_type},
            path(_SESSION + "/messages", session_id),
        )
        return self._transport.fetch(FlowState, "POST", route, json=body, idempotency_key=idempotency_key)

    def state(self, session_id: str) -> FlowState:
        return self._transport.fetch(FlowState, "GET", path(_SESSION, session_id))

    def reset(self, session_id: str, *, clear_data: bool = False) -> FlowState:
        route = path(_SESSION + "/reset", session_id)
        return self._transport.fetch(FlowState, "POST", route, json={"clear_data": clear_data})

    def upload(self, file: Path | tuple[str, bytes]) -> FlowDetail:
        """A path, or a name with its bytes."""
        part = (file.name, file.read_bytes()) if isinstance(file, Path) else file
        return self._transport.fetch(FlowDetail, "POST", "/api/v1/flows", files={"file": part})

    def list(self) -> FlowList:
        return self._transport.fetch(FlowList, "GET", "/api/v1/flows")

    def get(self, flow_id: str, version: str | None = None) -> FlowDetail:
        return self._transport.fetch(FlowDetail, "GET", path(_FLOW, flow_id), params=given(version=version))

    def delete(self, flow_id: str) -> None:
        self._transport.send("DELETE", path(_FLOW, flow_id))

    def stats(self, flow_id: str) -> FlowStats:
        return self._transport.fetch(FlowStats, "GET", path(_FLOW + "/stats", flow_id))

    def events(
        self,
        *,
        flow_id: str | None = None,
        event_type: str | None = None,
        session_id: str | None = None,
        user_id: str | None = None,
        limit: int = 100,
        offset: int = 0,
    ) -> EventList:
        wanted = given(flow_id=flow_id, event_type=event_type, session_id=session_id, user_id=user_id)
        query = wanted | {"limit": limit, "offset": offset}
        return self._transport.fetch(EventList, "GET", "/api/v1/flow-events", params=query)
