"""Tools that run elsewhere: an HTTP call, an MCP server's tool, a function from an installed package."""

from typing import Any

from rejoinder.agents.definitions.model import ToolConfig
from rejoinder.agents.tools.tool import Tool, ToolUse, object_of
from rejoinder.platform.outbound import HttpCall, McpTool, Outbound
from rejoinder.platform.templates import placeholders


def http_tool(config: ToolConfig, outbound: Outbound) -> Tool:
    url, reads = config.url or "", config.method == "GET"

    async def run(use: ToolUse) -> Any:
        turn, body = use.host.turn, config.body
        if body is None:
            placed = set(placeholders([url, config.headers]))
            body = {name: f"{{{{{name}}}}}" for name in use.arguments if name not in placed} or None
        values = use.arguments | {
            "user_id": turn.conversation.user_id,
            "session_id": turn.conversation.id,
            "properties": turn.memory.values,
            "context": await turn.memory.context(),
        }
        call = HttpCall(url, config.method, config.headers, body)
        reply = await outbound.request(call, values, tries=2 if reads else 1, idempotency_key=use.key)
        turn.reply.http_calls[config.name] = {
            "target": reply.url,
            "method": config.method,
            "status": reply.status,
        }
        return reply.body

    given = config.parameters.items()
    parameters = object_of(
        {name: parameter.model_dump(exclude={"required"}) for name, parameter in given},
        [name for name, parameter in given if parameter.required],
    )
    return Tool(config.name, config.description, parameters, run, config, acts=not reads)


def mcp_tool(config: ToolConfig, listed: McpTool, name: str, outbound: Outbound) -> Tool:
    server = config.mcp or ""

    async def run(use: ToolUse) -> Any:
        result = await outbound.call_tool(server, listed.name, use.arguments, idempotency_key=use.key)
        use.host.turn.reply.http_calls[name] = {"server_name": server, "tool_name": listed.name}
        return result

    return Tool(name, listed.description[:1000], listed.input_schema, run, config)


def python_tool(config: ToolConfig, installed: Any) -> Tool:
    """From a LangChain tool, or a function with type hints and a docstring."""
    from langchain_core.tools import BaseTool, tool
    from langchain_core.utils.function_calling import convert_to_openai_function

    wrapped = installed if isinstance(installed, BaseTool) else tool(installed)

    async def run(use: ToolUse) -> Any:
        conversation = use.host.turn.conversation
        caller = {
            "tenant": conversation.tenant,
            "user_id": conversation.user_id,
            "session_id": conversation.id,
            "idempotency_key": use.key,
        }
        return await wrapped.ainvoke(use.arguments, {"configurable": caller})

    function = convert_to_openai_function(wrapped)
    return Tool(config.name, function["description"], function["parameters"], run, config)
