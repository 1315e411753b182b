import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from rejoinder.client import Client

THREADS = 101  # One more than httpx's own limit.


def test_each_thread_gets_a_connection_of_its_own():
    all_arrived = threading.Barrier(THREADS, timeout=30)

    class Handler(BaseHTTPRequestHandler):
        def do_DELETE(self):
            all_arrived.wait()
            self.send_response_only(204)
            self.end_headers()

    class Server(ThreadingHTTPServer):
        request_queue_size = THREADS

    with Server(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            with Client(f"127.0.0.1:{server.server_port}") as client, ThreadPoolExecutor(THREADS) as pool:
                list(pool.map(client.sessions.delete, map(str, range(THREADS))))
        finally:
            server.shutdown()
    assert not all_arrived.broken
