"""A TCP relay on loopback, which lets a test take a shared service away from one server alone."""

import socket
import threading
from contextlib import suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer
from urllib.parse import urlsplit


class Relay(ThreadingTCPServer):
    """`url` is the service's URL by way of the relay."""

    daemon_threads = True
    request_queue_size = 128

    def __init__(self, url, usual_port):
        super().__init__(("127.0.0.1", 0), BaseRequestHandler)
        parts = urlsplit(url)
        self._service = parts.hostname, parts.port or usual_port
        user, at, _ = parts.netloc.rpartition("@")
        self.url = parts._replace(netloc=f"{user}{at}127.0.0.1:{self.server_address[1]}").geturl()
        self._open = set()
        self._state = "up"

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.cut()
        self.shutdown()
        self.server_close()

    def cut(self):
        """As if the service had crashed."""
        self._state = "cut"
        for connection in list(self._open):
            _hang_up(connection)

    def freeze(self):
        """As if its machine had vanished behind a proxy: no connection ends, and none ever answers again."""
        self._state = "frozen"
        self._lost = set(self._open)

    def mend(self):
        self._state = "up"

    _lost = frozenset()

    def finish_request(self, client, _address):
        if self._state == "cut":
            return
        with socket.create_connection(self._service) as service:
            self._open |= {client, service}
            if self._state == "frozen":
                self._lost |= {client, service}
            back = threading.Thread(target=self._pass_on, args=[service, client], daemon=True)
            back.start()
            self._pass_on(client, service)
            back.join()
            self._open -= {client, service}

    def _pass_on(self, source, target):
        with suppress(OSError):
            target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := source.recv(65536):
                if source not in self._lost:
                    target.sendall(data)
        _hang_up(target)


def _hang_up(connection):
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
