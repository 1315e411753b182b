"""How fast a large document becomes searchable, what that takes, and what it does to chat.

python -m benchmarks.ingestion HANDBOOK [--documents documents.jsonl]
"""

import argparse
import itertools
import json
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from threading import Event

import psutil

from benchmarks.harness import Served, disk_bytes, milliseconds, report, serve, spread

_IDLE_QUESTIONS = 40
_NOTES = [
    f"# Site {site}\n\n"
    + f"The office at site {site} opens at eight and closes at six. Visitors sign in, and are "
    "given a badge for the day. Parcels for the site go to the loading bay, which is staffed until noon. " * 2
    for site in range(40)
]


def _questions() -> Iterator[str]:
    """None repeats, so no cache can help."""
    return (f"When does the office at site {number} open?" for number in itertools.count())


@contextmanager
def _memory_samples(served: Served) -> Iterator[list[float]]:
    samples, done = [served.resident_mb()], Event()

    def sample() -> None:
        while not done.wait(0.25):
            samples.append(served.resident_mb())

    with ThreadPoolExecutor(1) as thread:
        thread.submit(sample)
        try:
            yield samples
        finally:
            done.set()


def _cpu_seconds(served: Served) -> float:
    server = psutil.Process(served.process.pid)
    return sum(sum(process.cpu_times()[:4]) for process in (server, *server.children(recursive=True)))


def _ingest(*arguments: object) -> float:
    """Seconds that the whole command takes."""
    command = [sys.executable, "-m", "rejoinder", "ingest", *map(str, arguments)]
    return round(milliseconds(lambda: subprocess.run(command, check=True, capture_output=True)) / 1000, 2)


def _until_searchable(served: Served, job_ids: list[str]) -> None:
    knowledge = served.client.knowledge
    if any(knowledge.wait(job_id).status != "succeeded" for job_id in job_ids) or not knowledge.search("the"):
        sys.exit("Ingestion did not succeed.")


def large_document(path: Path) -> None:
    with serve() as served:
        knowledge, cpu = served.client.knowledge, _cpu_seconds(served)
        with _memory_samples(served) as memory:
            first = milliseconds(lambda: _until_searchable(served, [knowledge.upload([path])]))
        report(
            case="one large document",
            chunks=knowledge.documents().documents[0].chunks,
            seconds_to_searchable=round(first / 1000, 1),
            cpu_seconds=round(_cpu_seconds(served) - cpu, 1),
            peak_resident_mb=round(max(memory)),
            seconds_to_upload_again=round(
                milliseconds(lambda: knowledge.wait(knowledge.upload([path]))) / 1000, 2
            ),
            seconds_to_ingest_again=_ingest(path, "--url", served.client.url),
            seconds_to_ingest_again_directly=_ingest(path, "--data-dir", served.data_dir),
        )


def chat_during(path: Path) -> None:
    with serve() as served:
        client, questions = served.client, _questions()
        notes = [(f"site-{number}.md", text.encode()) for number, text in enumerate(_NOTES)]
        _until_searchable(served, [client.knowledge.upload(notes)])

        def ask() -> float:
            return milliseconds(lambda: client.chat(next(questions)))

        idle = spread([ask() for _ in range(_IDLE_QUESTIONS)])
        job_id, samples = client.knowledge.upload([path]), [ask()]
        while not client.knowledge.job(job_id, files=False).finished:
            samples.append(ask())
        busy = spread(samples)
        report(
            case="chat during ingestion",
            idle_ms=idle,
            busy_ms=busy,
            slowest_ms=round(max(samples)),
            median_ratio=round(busy["p50"] / idle["p50"], 2),
        )


def many_documents(path: Path) -> None:
    documents = [json.loads(line) for line in path.read_text(encoding="utf-8").split("\n") if line]
    files = [(document["name"], document["text"].encode()) for document in documents]
    with serve() as served, _memory_samples(served) as memory:
        cpu, started = _cpu_seconds(served), time.perf_counter()
        batches = (files[start : start + 1000] for start in range(0, len(files), 1000))
        _until_searchable(served, [served.client.knowledge.upload(batch) for batch in batches])
        seconds = time.perf_counter() - started
        report(
            case="many small documents",
            documents=len(files),
            documents_per_second=round(len(files) / seconds, 1),
            characters_per_second=round(sum(len(document["text"]) for document in documents) / seconds),
            cores_busy=round((_cpu_seconds(served) - cpu) / seconds, 2),
            peak_resident_mb=round(max(memory)),
            disk_mb=round(disk_bytes(served.data_dir) / 1e6),
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("handbook", type=Path, help="a document of several hundred pages")
    parser.add_argument(
        "--documents", type=Path, help="JSON Lines of {name, text}, to measure many small files"
    )
    arguments = parser.parse_args()
    large_document(arguments.handbook)
    chat_during(arguments.handbook)
    if arguments.documents:
        many_documents(arguments.documents)
