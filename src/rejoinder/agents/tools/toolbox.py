import asyncio
import importlib
import re
import time
from dataclasses import replace
from typing import Any

from rejoinder.agents.definitions import Agent
from rejoinder.agents.definitions.model import ToolConfig
from rejoinder.agents.tools.built_in import BuiltIn
from rejoinder.agents.tools.outside import http_tool, mcp_tool, python_tool
from rejoinder.agents.tools.tool import Tool, ToolHost
from rejoinder.platform.errors import SetupError
from rejoinder.platform.outbound import McpTool, Outbound, OutboundError
from rejoinder.platform.plugins import Registry
from rejoinder.platform.settings import Settings

_BUILT_IN = "search", "read_context", "write_context", "remember", "start_flow"
_LISTING_SECONDS = 60
_FAILED_LISTING_SECONDS = 10
_NOT_IN_A_NAME = re.compile(r"[^a-zA-Z0-9_-]")


class Toolbox:
    def __init__(self, settings: Settings, outbound: Outbound) -> None:
        self._settings = settings
        self._outbound = outbound
        self._registry = Registry[Any](
            "rejoinder.tools", {name: f"rejoinder.agents.tools.built_in:{name}" for name in _BUILT_IN}
        )
        self._loaded: dict[str, BuiltIn | Tool] = {}
        self._listings: dict[str, tuple[float, list[McpTool] | OutboundError]] = {}
        self._can_validate = False

    def configs_of(self, agent: Agent) -> list[ToolConfig]:
        if "tools" in agent.model_fields_set:
            return agent.tools
        return [
            ToolConfig.model_construct(name=name) for name in self._settings.model_tools if name != "none"
        ]

    async def load(self, agent: Agent) -> None:
        """Import what the agent's tools need, or say which of them does not exist."""
        for config in self.configs_of(agent):
            if not self._can_validate:
                await asyncio.to_thread(importlib.import_module, "jsonschema")
                self._can_validate = True
            if config.mcp and config.mcp not in self._settings.mcp_servers:
                raise SetupError(
                    f"The agent '{agent.id}' uses the MCP server '{config.mcp}'. "
                    "Name it in REJOINDER_MCP_SERVERS."
                )
            if not (config.url or config.mcp or config.name in self._loaded):
                self._loaded[config.name] = await asyncio.to_thread(self._import, agent, config)

    async def tools_for(self, host: ToolHost) -> dict[str, Tool]:
        """Of two with one name, the first in the agent's file counts."""
        await self.load(host.turn.agent)
        tools: dict[str, Tool] = {}
        for config in self.configs_of(host.turn.agent):
            for tool in await self._made(host, config):
                if tool.name in tools and config.mcp:
                    tool = replace(tool, name=_NOT_IN_A_NAME.sub("_", f"{config.mcp}_{tool.name}")[:64])
                tools.setdefault(tool.name, tool)
        return tools

    def _import(self, agent: Agent, config: ToolConfig) -> BuiltIn | Tool:
        if config.name not in self._registry:
            raise SetupError(
                f"The agent '{agent.id}' uses the tool '{config.name}', which is not installed. "
                f"The tools are: {', '.join(self._registry.names())}."
            )
        installed = self._registry[config.name]
        try:
            return installed if isinstance(installed, BuiltIn) else python_tool(config, installed)
        except Exception as error:
            raise SetupError(
                f"The tool '{config.name}' must be a LangChain tool, or a function with type hints "
                f"and a docstring: {error}"
            ) from error

    async def _made(self, host: ToolHost, config: ToolConfig) -> list[Tool]:
        if config.url:
            return [http_tool(config, self._outbound)]
        if config.mcp:
            return [
                mcp_tool(config, listed, _NOT_IN_A_NAME.sub("_", listed.name)[:64], self._outbound)
                for listed in await self._listing(host, config.mcp)
                if config.only is None or listed.name in config.only
            ]
        loaded = self._loaded[config.name]
        tool = await loaded.make(host, config) if isinstance(loaded, BuiltIn) else loaded
        return (
            [replace(tool, config=config, description=config.description or tool.description)] if tool else []
        )

    async def _listing(self, host: ToolHost, server: str) -> list[McpTool]:
        """A server that is down costs the agent its tools, and not its answers."""
        until, listing = self._listings.get(server, (0, []))
        if time.monotonic() >= until:
            try:
                listing, seconds = await self._outbound.list_tools(server), _LISTING_SECONDS
            except OutboundError as error:
                listing, seconds = error, _FAILED_LISTING_SECONDS
            self._listings[server] = time.monotonic() + seconds, listing
        if isinstance(listing, OutboundError):
            host.turn.trace.notes.append(f"The tools of '{server}' were left out. {listing.message}")
            return []
        return listing
