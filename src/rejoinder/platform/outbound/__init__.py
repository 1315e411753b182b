"""The one way to call the outside: HTTP on allowed hosts, and the MCP servers that the operator names."""

from rejoinder.platform.outbound.calls import HttpCall, HttpMethod, HttpReply, OutboundError, check_url
from rejoinder.platform.outbound.client import Outbound
from rejoinder.platform.outbound.exchange import json_or_text
from rejoinder.platform.outbound.mcp_servers import McpTool

__all__ = [
    "HttpCall",
    "HttpMethod",
    "HttpReply",
    "McpTool",
    "Outbound",
    "OutboundError",
    "check_url",
    "json_or_text",
]
