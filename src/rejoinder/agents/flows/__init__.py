"""The bridge between the conversation graph and flows."""

from rejoinder.agents.flows.commands import (
    FLOW_CONTRACT,
    RunExpiredError,
    reply_command,
    reset_command,
    start_command,
)
from rejoinder.agents.flows.node import FlowNode

__all__ = [
    "FLOW_CONTRACT",
    "FlowNode",
    "RunExpiredError",
    "reply_command",
    "reset_command",
    "start_command",
]
