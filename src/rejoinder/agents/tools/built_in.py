"""Tools that work on the conversation. Their writes commit with the turn, so undo reverses them."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any

from rejoinder.agents.definitions.model import ToolConfig
from rejoinder.agents.tools.tool import Tool, ToolHost, ToolUse, object_of

CONTEXT_TTL_SECONDS = 86_400
_OWN_NAMESPACE = "assistant"
_NAME = {"type": "string", "minLength": 1, "maxLength": 100}


@dataclass(frozen=True)
class BuiltIn:
    """Makes the tool for one turn, or nothing where it would be of no use."""

    make: Callable[[ToolHost, ToolConfig], Awaitable[Tool | None]]


@BuiltIn
async def search(host: ToolHost, config: ToolConfig) -> Tool:
    async def run(use: ToolUse) -> Any:
        return await host.search(use.arguments["query"])

    description = "Search the documents again, when the passages that you have do not answer."
    parameters = object_of({"query": {"type": "string", "minLength": 1, "maxLength": 1000}})
    return Tool(config.name, description, parameters, run, config, acts=False)


@BuiltIn
async def read_context(host: ToolHost, config: ToolConfig) -> Tool:
    async def run(use: ToolUse) -> Any:
        wanted = use.arguments.get("namespace")
        return {
            name: values
            for name, values in (await host.turn.memory.context()).items()
            if wanted in (None, name) and (config.namespaces is None or name in config.namespaces)
        }

    description = "Read what is stored about this session: one namespace, or all."
    return Tool(config.name, description, object_of({"namespace": _NAME}, []), run, config, acts=False)


@BuiltIn
async def write_context(host: ToolHost, config: ToolConfig) -> Tool:
    # Other systems trust what they find in their namespaces, so the model reaches only those it is given.
    allowed = config.namespaces or [_OWN_NAMESPACE]

    async def run(use: ToolUse) -> Any:
        namespace = use.arguments.get("namespace", allowed[0])
        await host.turn.memory.write_context(namespace, use.arguments["values"], CONTEXT_TTL_SECONDS)
        return "Stored and saved."

    properties = {"namespace": {"type": "string", "enum": allowed}, "values": {"type": "object"}}
    description = "Store values for the rest of this session."
    return Tool(config.name, description, object_of(properties, ["values"]), run, config)


@BuiltIn
async def remember(host: ToolHost, config: ToolConfig) -> Tool:
    async def run(use: ToolUse) -> Any:
        host.turn.memory.set_property(use.arguments["name"], use.arguments["value"], "longTerm")
        return "Noted and saved. I will remember it."

    description = "Remember a fact that the user has told you about themselves, for later conversations."
    parameters = object_of({"name": _NAME, "value": {"type": "string", "maxLength": 1000}})
    return Tool(config.name, description, parameters, run, config)


@BuiltIn
async def start_flow(host: ToolHost, config: ToolConfig) -> Tool | None:
    async def run(use: ToolUse) -> Any:
        host.hand_to_flow(use.arguments["flow"])
        return "Started."

    if not (flows := await host.flows()):
        return None
    uses = "; ".join(f"{name}: {triggers[0]}" for name, triggers in flows.items() if triggers)
    description = f"Start a guided dialogue, which takes over the conversation. {uses}".strip()
    return Tool(
        config.name, description, object_of({"flow": {"type": "string", "enum": list(flows)}}), run, config
    )
