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
        self._open, self._lost, self._unanswered = set(), set(), set()
        self._state = "up"
        # Else a connection made at the moment of a fault would escape it.
        self._changing = threading.RLock()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.cut()
        self.shutdown()
        self.server_close()

    def cut(self):
        """As if the service had crashed."""
        with self._changing:
            self._state = "cut"
            self.drop_connections()

    def drop_connections(self):
        """As if it had crashed, and were back before anyone called."""
        with self._changing:
            for connection in self._open:
                _hang_up(connection)

    def freeze(self):
        """As if its machine had vanished behind a proxy: no connection ends, and none ever answers again."""
        with self._changing:
            self._state = "frozen"
            self._lost |= self._open

    def mend(self):
        self._state = "up"

    @property
    def keeps_a_caller_waiting(self):
        """Whether an attempt to connect that met the freeze has yet to give up."""
        with self._changing:
            return bool(self._unanswered & self._open)

    def finish_request(self, client, _address):
        with socket.create_connection(self._service) as service:
            with self._changing:
                if self._state == "cut":
                    return
                self._open |= {client, service}
                if self._state == "frozen":
                    self._lost |= {client, service}
                    self._unanswered.add(client)
            back = threading.Thread(target=self._pass_on, args=[service, client], daemon=True)
            back.start()
            self._pass_on(client, service)
            back.join()
            with self._changing:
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
