"""The debugger and the chat widget. Both reach the server over HTTP only."""
