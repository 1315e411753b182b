"""Clients that write without pause while processes are killed, and then check what was acknowledged."""

import itertools
import random
import sqlite3
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import httpx

from tests.operations.processes import messages_in
from tests.support.servers import eventually

QUICK_RECOVERY = {"rate_limits": False, "job_lease_seconds": 3, "job_attempts": 100}


def assert_sound(folder):
    with closing(sqlite3.connect(folder / "rejoinder.db")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert database.execute("PRAGMA foreign_key_check").fetchall() == []


def text_of(number):
    return f"Locker {number} opens with the code K{number}X."


class Load:
    def __init__(self, servers, seed):
        self._servers = servers
        self._random = random.Random(seed)
        self._stopped = threading.Event()
        self.interrupted = 0
        self.turns = {"retried-1": [], "retried-2": [], "not-retried": []}
        self.context = []
        self.uploads = {}

    def survive(self, victims):
        """Kills and restarts each victim in turn, at a random moment."""
        writers = [*(lambda n, s=s: self._chat(s, n) for s in self.turns), self._merge, self._upload]
        with ThreadPoolExecutor(len(writers)) as pool:
            running = [pool.submit(self._repeat, write) for write in writers]
            try:
                for victim in victims:
                    self._await_progress(running)
                    time.sleep(self._random.uniform(0, 1.5))
                    victim.kill()
                    victim.start()
                self._await_progress(running)
            finally:
                self._stopped.set()
        for writer in running:
            writer.result()

    def _counts(self):
        return [*map(len, self.turns.values()), len(self.context), len(self.uploads)]

    def _await_progress(self, running):
        before = self._counts()
        eventually(
            lambda: any(writer.done() for writer in running) or all(map(int.__lt__, before, self._counts())),
            120,
        )

    def _repeat(self, write):
        for number in itertools.count():
            if self._stopped.wait(0.05):
                return
            write(number)

    def _post(self, path, **request):
        """`None` unless the write was acknowledged."""
        try:
            response = self._random.choice(self._servers).http.post(path, **request)
        except httpx.TransportError as error:
            self.interrupted += not isinstance(error, httpx.ConnectError)
            time.sleep(0.5)
            return None
        assert response.is_success or response.status_code == 503, response.text
        return response.json() if response.is_success else None

    def _chat(self, session, number):
        body = {"session_id": session, "message": f"Which code opens locker {number}?"}
        if session == "not-retried":
            reply = self._post("/api/v1/chat", json=body)
        else:
            once = {"Idempotency-Key": str(number)}
            reply = eventually(lambda: self._post("/api/v1/chat", json=body, headers=once), 170)
        if reply:
            self.turns[session].append((reply["conversation_turn"], body["message"]))

    def _merge(self, number):
        if self._post(
            f"/v1/context/load/{number % 20}", json={"ttlSeconds": 7200, "payload": {number: number}}
        ):
            self.context.append(number)

    def _upload(self, number):
        if job := self._post("/api/v1/documents", files={"file": (f"{number}.txt", text_of(number))}):
            self.uploads[number] = job["job_id"]
        self._stopped.wait(0.2)

    def assert_all_there_once(self, server):
        for session, acknowledged in self.turns.items():
            stored = messages_in(server, session)
            assert [(turn, stored[turn - 1]) for turn, _ in acknowledged] == acknowledged
            assert len(stored) == len(set(stored))
            assert session == "not-retried" or len(stored) == len(acknowledged)
        documents = [server.http.get(f"/v1/context/load/{namespace}").json() for namespace in range(20)]
        assert [documents[number % 20].get(str(number)) for number in self.context] == self.context
        for number, job_id in self.uploads.items():
            job = server.client.knowledge.wait(job_id)
            assert job.status == "succeeded", job
            assert server.client.knowledge.text(job.files[0].document_id).strip() == text_of(number)
            found = server.client.knowledge.search(f"K{number}X", limit=10, rerank=False)
            assert Counter(source.content for source in found)[text_of(number)] == 1

    def __str__(self):
        *turns, merges, uploads = self._counts()
        return f"{sum(turns)} turns, {merges} merges, {uploads} uploads; {self.interrupted} requests cut off"
