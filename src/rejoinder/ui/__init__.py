"""The debugger and the chat widget."""
