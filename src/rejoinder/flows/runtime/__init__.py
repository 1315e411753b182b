"""Runs a flow: each state is a node of a LangGraph subgraph."""
