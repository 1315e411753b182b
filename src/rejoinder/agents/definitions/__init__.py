"""Agents: their files, and the catalogue that every replica reads."""

from rejoinder.agents.definitions.agent import DEFAULT_AGENT_ID, Agent
from rejoinder.agents.definitions.catalog import AgentCatalog, AgentNotFoundError
from rejoinder.agents.definitions.files import read_agent_folder

__all__ = ["DEFAULT_AGENT_ID", "Agent", "AgentCatalog", "AgentNotFoundError", "read_agent_folder"]
