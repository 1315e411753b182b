"""An MCP server that lasts for one request, so any replica can answer and the tools act as its caller."""

import asyncio
from collections.abc import MutableMapping
from typing import Any

from litestar import Response
from mcp import types
from mcp.server import Server
from mcp.server.streamable_http_manager import StreamableHTTPSessionManager
from pydantic import BaseModel, Field

from rejoinder import __version__
from rejoinder.api.contracts.chat import answer
from rejoinder.api.http import Call, validated
from rejoinder.api.http.errors import presentable
from rejoinder.api.interop.rendering import footer_of
from rejoinder.api.knowledge.search import search
from rejoinder.platform.access import Access
from rejoinder.platform.errors import NotFoundError
from rejoinder.schemas.chat import ChatRequest, ChatResponse
from rejoinder.schemas.fields import MessageText, MetadataFilter, Name, Names, RequestBody, SessionId
from rejoinder.schemas.knowledge import SearchRequest, SearchResults


class Question(RequestBody):
    question: MessageText
    session_id: SessionId | None = Field(None, description="From an earlier answer, to ask a follow-up.")
    agent_id: Name = Field("default", description="The agent of a new session.")
    knowledge_bases: Names | None = None
    metadata: MetadataFilter = Field(default_factory=dict)


_SEARCH = types.Tool(
    name="search",
    description="Find the passages of the organisation's documents that best match a query.",
    input_schema=SearchRequest.model_json_schema(),
    output_schema=SearchResults.model_json_schema(),
    annotations=types.ToolAnnotations(read_only_hint=True),
)
_ASK = types.Tool(
    name="ask",
    description="Ask a question. The answer cites its sources, or says that the documents do not say.",
    input_schema=Question.model_json_schema(),
    output_schema=ChatResponse.model_json_schema(),
)


async def respond(request: Call) -> Response[Any]:
    async def list_tools(context: Any, params: Any) -> types.ListToolsResult:
        return types.ListToolsResult(
            tools=[_SEARCH, _ASK] if request.caller.role in Access.SEARCH.value else [_ASK]
        )

    async def call_tool(context: Any, params: types.CallToolRequestParams) -> types.CallToolResult:
        try:
            text, result = await _run(request, params.name, params.arguments or {})
        except Exception as error:
            return types.CallToolResult(
                content=[types.TextContent(text=presentable(error).message)], is_error=True
            )
        return types.CallToolResult(
            content=[types.TextContent(text=text)], structured_content=result.model_dump(mode="json")
        )

    server = Server("rejoinder", version=__version__, on_list_tools=list_tools, on_call_tool=call_tool)
    return await _exchange(StreamableHTTPSessionManager(server, json_response=True, stateless=True), request)


async def _run(request: Call, tool: str, arguments: dict[str, Any]) -> tuple[str, BaseModel]:
    if tool == _SEARCH.name:
        request.caller.require(Access.SEARCH)
        found: SearchResults = await search.fn(request, validated(SearchRequest, arguments))
        return found.model_dump_json(), found
    if tool == _ASK.name:
        asked = validated(Question, arguments)
        reply = await answer(
            request, ChatRequest(message=asked.question, **asked.model_dump(exclude={"question"}))
        )
        return f"{reply.response}{footer_of(reply)}\n\nsession_id: {reply.session_id}", reply
    raise NotFoundError(f"There is no tool '{tool[:100]}'. The tools are search and ask.")


async def _exchange(manager: StreamableHTTPSessionManager, request: Call) -> Response[Any]:
    """Hands the SDK a body that has been read already, and collects its reply."""
    incoming: asyncio.Queue[dict[str, Any]] = asyncio.Queue()
    incoming.put_nowait({"type": "http.request", "body": await request.body()})
    outgoing: list[MutableMapping[str, Any]] = []

    async def send(message: MutableMapping[str, Any]) -> None:
        outgoing.append(message)

    async with manager.run():
        await manager.handle_request(dict(request.scope), incoming.get, send)
    start, *parts = outgoing
    body = b"".join(part.get("body", b"") for part in parts)
    return Response(body, status_code=start["status"], media_type="application/json")
