"""Rejoinder beside Haystack's hybrid and dense-only pipelines: the same models and questions, in turn.

python -m venv PEER && PEER/bin/pip install haystack-ai sentence-transformers-haystack
python -m benchmarks.peer PEER/bin/python SET... [--most N]

Sets are as for `benchmarks.quality`.
"""

import argparse
import math
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from statistics import median
from typing import TypeVar

import httpx

from benchmarks.harness import milliseconds, report, serve
from benchmarks.quality import ingest, read_documents, rounded
from rejoinder.client import Client
from rejoinder.evaluation import Outcome, Question, ask_all, read_questions
from rejoinder.schemas.chat import ChatResponse
from rejoinder.schemas.sources import Source

T = TypeVar("T")
R = TypeVar("R")

_INGESTION_TURNS = 3
_QUESTIONS_A_TURN = 5


@contextmanager
def haystack(python: Path, pipeline: str) -> Iterator[httpx.Client]:
    command = [str(python), "-I", str(Path(__file__).with_name("peer_haystack.py")), pipeline]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            port = process.stdout.readline().strip() if process.stdout else ""
            if not port.isdigit():
                sys.exit(f"The peer did not start. Is Haystack installed for {python}?")
            with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=3600, trust_env=False) as client:
                yield client
        finally:
            process.terminate()


def ask_peer(peer: httpx.Client, question: Question) -> Outcome:
    started = time.perf_counter()
    said = peer.post("/ask", json=question.turns[-1]).raise_for_status().json()
    seconds = time.perf_counter() - started
    sources = [Source.model_construct(**passage) for passage in said["passages"]] if said["found"] else []
    return Outcome(question, best_passage(sources), seconds)


def search_plainly(client: Client, question: Question) -> Outcome:
    started = time.perf_counter()
    sources = client.knowledge.search(question.turns[-1], rerank=False)
    return Outcome(question, best_passage(sources), time.perf_counter() - started)


def best_passage(sources: list[Source]) -> ChatResponse:
    return ChatResponse.model_construct(
        response=sources[0].content if sources else "", sources=sources, has_relevant_content=bool(sources)
    )


def in_turns(items: Sequence[T], size: int, **systems: Callable[[Sequence[T]], R]) -> dict[str, list[R]]:
    """A shared machine's speed drifts, so each system takes a few items and hands over to the next."""
    results: dict[str, list[R]] = {name: [] for name in systems}
    for start in range(0, len(items), size):
        for name, run in systems.items():
            results[name].append(run(items[start : start + size]))
    return results


def compare(python: Path, folder: Path, most: int | None) -> None:
    documents, questions = read_documents(folder), read_questions(folder / "questions.jsonl").questions[:most]
    with serve() as served, haystack(python, "hybrid") as hybrid, haystack(python, "dense") as dense:
        client = served.client
        dense.post("/index", json=documents).raise_for_status()
        ingesting = in_turns(
            list(documents.items()),
            math.ceil(len(documents) / _INGESTION_TURNS),
            rejoinder=lambda some: milliseconds(lambda: ingest(client, dict(some))),
            hybrid=lambda some: milliseconds(
                lambda: hybrid.post("/index", json=dict(some)).raise_for_status()
            ),
        )
        asking = in_turns(
            questions,
            _QUESTIONS_A_TURN,
            rejoinder=lambda some: list(ask_all(client, some)),
            hybrid=lambda some: [ask_peer(hybrid, each) for each in some],
            dense=lambda some: [ask_peer(dense, each) for each in some],
            search=lambda some: [search_plainly(client, each) for each in some],
        )
    outcomes = {name: list(chain.from_iterable(turns)) for name, turns in asking.items()}
    characters = sum(map(len, documents.values()))
    rates = {name: round(characters * 1000 / sum(turns)) for name, turns in ingesting.items()}
    for name, found in outcomes.items():
        report(set=folder.name, system=name, ingested_characters_per_second=rates.get(name), **rounded(found))
    medians = {name: median(each.seconds for each in found) for name, found in outcomes.items()}
    report(
        set=folder.name,
        chat_times_faster_than_hybrid=round(medians["hybrid"] / medians["rejoinder"], 1),
        search_times_faster_than_dense=round(medians["dense"] / medians["search"], 1),
        ingestion_times_faster_than_hybrid=round(rates["rejoinder"] / rates["hybrid"], 1),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("python", type=Path, help="the interpreter of an environment with Haystack")
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("--most", type=int, metavar="N", help="use only the first N questions")
    arguments = parser.parse_args()
    for each in arguments.sets:
        compare(arguments.python, each, arguments.most)
