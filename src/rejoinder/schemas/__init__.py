"""The shapes that cross the wire, defined once for the server and the client."""
