"""The typed client. The command line and the debugger use it too."""

from rejoinder.client.client import Client
from rejoinder.client.transport import ApiError, ClientError, ServerUnreachableError

__all__ = ["ApiError", "Client", "ClientError", "ServerUnreachableError"]
