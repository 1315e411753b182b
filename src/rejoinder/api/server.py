"""Runs the application on a socket until it is told to stop."""

import asyncio
import socket
from collections.abc import Callable

import uvicorn
from litestar import Litestar

from rejoinder.api.http.access import is_loopback
from rejoinder.api.operations import draining_sockets, pending_turns
from rejoinder.api.services import Services
from rejoinder.platform.errors import SetupError
from rejoinder.platform.settings import Settings
from rejoinder.platform.telemetry import exporting_traces

_WIND_UP_SECONDS = 5


class Server:
    """Takes its port first, so that a clash shows at once, and accepts connections when it can answer."""

    def __init__(self, app: Litestar, settings: Settings) -> None:
        self._app = app
        self._settings = settings
        self._socket = _bind(settings.host, settings.port)
        self._uvicorn = uvicorn.Server(
            uvicorn.Config(
                app,
                lifespan="off",
                log_config=None,
                access_log=False,
                server_header=False,
                proxy_headers=bool(settings.trusted_proxies),
                forwarded_allow_ips=list(settings.trusted_proxies),
                timeout_graceful_shutdown=settings.drain_seconds,
                # Longer than common load balancers wait, or they would reuse a closed connection.
                timeout_keep_alive=75,
                ws=draining_sockets(lambda: pending_turns(app.state.services) > 0),
                ws_max_size=2 * settings.max_attachment_bytes,
            )
        )

    @property
    def url(self) -> str:
        host, port = self._socket.getsockname()[:2]
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"

    def run(self, on_ready: Callable[[Services], None]) -> None:
        loop = self._uvicorn.config.get_loop_factory()
        with self._socket, exporting_traces(self._settings), asyncio.Runner(loop_factory=loop) as runner:
            runner.run(self._serve(on_ready))

    def stop(self) -> None:
        self._uvicorn.should_exit = True

    async def _serve(self, on_ready: Callable[[Services], None]) -> None:
        # The lifespan runs here and not in uvicorn, which would print a set-up error as a traceback.
        async with self._app.lifespan():
            services: Services = self._app.state.services
            if not is_loopback(self._settings.host) and not await services.keys.required():
                raise SetupError(
                    f"Anyone who can reach {self._settings.host} could use this server, because it has no "
                    f"key. Run `rejoinder keys create --data-dir {self._settings.data_dir}` first, "
                    "or set REJOINDER_API_KEY."
                )
            if not self._uvicorn.should_exit:
                self._socket.listen(self._uvicorn.config.backlog)

                def announce(ingesting: "asyncio.Task[None]") -> None:
                    if not ingesting.cancelled():
                        on_ready(services)

                services.first_documents.add_done_callback(announce)
                await self._uvicorn.serve([self._socket])
                # What the drain had to cancel still needs the stores, to give up its claims.
                if cancelled := self._uvicorn.server_state.tasks:
                    await asyncio.wait(cancelled, timeout=_WIND_UP_SECONDS)


def _bind(host: str, port: int) -> socket.socket:
    listener = socket.socket(
        socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP
    )
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except OSError as error:
        listener.close()
        raise SetupError(
            f"Cannot listen on {host}:{port}: {error.strerror}. "
            "Stop what is using it, or choose another --host or --port."
        ) from error
    return listener
