"""What a model may do: built-in tools, HTTP calls from the agent's file, installed ones and MCP servers'."""

from rejoinder.agents.tools.tool import Tool, ToolUse
from rejoinder.agents.tools.toolbox import Toolbox

__all__ = ["Tool", "ToolUse", "Toolbox"]
