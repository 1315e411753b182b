"""Uploading and reading flows, and what they have logged."""

import io
from typing import Any

from litestar import Router, delete, get, post
from litestar.openapi.spec import Operation
from multipart import MultipartError, MultipartParser

from rejoinder.api.http import Call, Filter, Limit, Offset, PathName, allow
from rejoinder.flows import json_schema
from rejoinder.platform.access import Access
from rejoinder.platform.errors import InvalidInputError
from rejoinder.schemas.fields import MAX_ID_CHARACTERS
from rejoinder.schemas.flows import EventList, FlowDetail, FlowList, FlowStats


class _TakesYaml(Operation):
    def to_schema(self) -> dict[str, Any]:
        form = {"type": "object", "properties": {"file": {"type": "string", "format": "binary"}}}
        content = {
            "application/yaml": {"schema": {"type": "string"}},
            "multipart/form-data": {"schema": form},
        }
        return super().to_schema() | {"requestBody": {"required": True, "content": content}}


@post("/flows", operation_class=_TakesYaml)
async def upload_flow(request: Call) -> FlowDetail:
    """Add a flow, as the body or a form's `file`. New conversations take it; running ones keep theirs."""
    content, name = await request.body(), "flow.yaml"
    kind, options = request.content_type
    if kind == "multipart/form-data":
        content, name = _only_file(content, options.get("boundary", ""))
    return await request.services.flows.catalog.upload(request.caller.tenant, content, name)


@get("/flows", opt=allow(Access.BACKEND))
async def list_flows(request: Call) -> FlowList:
    """The latest version of each flow."""
    catalog = request.services.flows.catalog
    flows = await catalog.latest(request.caller.tenant)
    return FlowList(flows=flows, problems=catalog.problems if request.caller.is_operator else [])


@get("/flows/{flow_id:str}")
async def read_flow(request: Call, flow_id: PathName, version: Filter = None) -> FlowDetail:
    """A flow's source, its graph and the checker's findings."""
    return await request.services.flows.catalog.detail(request.caller.tenant, flow_id, version)


@delete("/flows/{flow_id:str}")
async def delete_flow(request: Call, flow_id: PathName) -> None:
    """Withdraw every uploaded version. Running conversations go on."""
    await request.services.flows.catalog.remove(request.caller.tenant, flow_id)


@get("/flows/{flow_id:str}/stats")
async def read_flow_stats(request: Call, flow_id: PathName) -> FlowStats:
    """For each state, how many runs reached it and how many stopped there."""
    return await request.services.flows.catalog.stats(request.caller.tenant, flow_id)


@get("/flow-events")
async def list_flow_events(
    request: Call,
    flow_id: Filter = None,
    event_type: Filter = None,
    session_id: Filter = None,
    user_id: Filter = None,
    limit: Limit = 100,
    offset: Offset = 0,
) -> EventList:
    """What `log_event` actions have stored, newest first. The events of an undone turn are left out."""
    wanted = {"flow": flow_id, "type": event_type, "session_id": session_id, "user_id": user_id}
    return await request.services.flows.catalog.events(request.caller.tenant, wanted, limit, offset)


@get("/flow-schema", opt=allow(Access.OPEN), sync_to_thread=True)
def read_flow_schema() -> dict[str, Any]:
    """The JSON Schema of a flow file, for editors."""
    return json_schema()


def _only_file(body: bytes, boundary: str) -> tuple[bytes, str]:
    try:
        parts = MultipartParser(io.BytesIO(body), boundary, part_limit=10, spool_limit=len(body) + 1).parts()
    except (MultipartError, UnicodeError) as error:
        raise InvalidInputError(f"The form cannot be read: {error}.") from None
    files = [part for part in parts if part.name == "file"]
    if len(files) != 1:
        raise InvalidInputError("Send one flow in each request, as the form field `file`.")
    name = "".join(filter(str.isprintable, files[0].filename or ""))[-MAX_ID_CHARACTERS:]
    return files[0].raw, name or "flow.yaml"


router = Router(
    "/api/v1",
    route_handlers=[
        upload_flow,
        list_flows,
        read_flow,
        delete_flow,
        read_flow_stats,
        list_flow_events,
        read_flow_schema,
    ],
    opt=allow(Access.ADMIN),
    tags=["Flows"],
)
