"""Rejoinder beside Haystack's hybrid and dense-only pipelines: the same models and questions, in turn.

python -m venv PEER && PEER/bin/pip install haystack-ai sentence-transformers-haystack
python -m benchmarks.peer PEER/bin/python SET... [--most N]

Sets are as for `benchmarks.quality`.
"""

import argparse
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import httpx

from benchmarks.harness import milliseconds, report, serve, spread
from benchmarks.quality import ingest, read_documents, rounded
from rejoinder.evaluation import Outcome, Question, ask_all, read_questions
from rejoinder.schemas.chat import ChatResponse
from rejoinder.schemas.sources import Source

Figures = dict[str, float]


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
    reply = ChatResponse.model_construct(
        response=sources[0].content if sources else "", sources=sources, has_relevant_content=said["found"]
    )
    return Outcome(question, reply, seconds)


def of_peer(python: Path, pipeline: str, documents: dict[str, str], questions: Sequence[Question]) -> Figures:
    with haystack(python, pipeline) as peer:
        took = milliseconds(lambda: peer.post("/index", json=documents).raise_for_status())
        rate = round(sum(map(len, documents.values())) * 1000 / took)
        return {"ingested_characters_per_second": rate} | rounded(
            [ask_peer(peer, each) for each in questions]
        )


def of_rejoinder(documents: dict[str, str], questions: Sequence[Question]) -> Figures:
    with serve() as served:
        client = served.client
        rate = ingest(client, documents)
        answers = rounded(list(ask_all(client, questions)))
        searches = [partial(client.knowledge.search, each.turns[-1], rerank=False) for each in questions]
        plain = spread([milliseconds(search) for search in searches])
        return (
            {"ingested_characters_per_second": rate}
            | answers
            | {"search_without_rerank_p50_ms": plain["p50"]}
        )


def compare(python: Path, folder: Path, most: int | None) -> None:
    documents, questions = read_documents(folder), read_questions(folder / "questions.jsonl").questions[:most]
    report(set=folder.name, system="rejoinder", **(ours := of_rejoinder(documents, questions)))
    report(set=folder.name, system="hybrid", **(hybrid := of_peer(python, "hybrid", documents, questions)))
    report(set=folder.name, system="dense", **(dense := of_peer(python, "dense", documents, questions)))
    rate = "ingested_characters_per_second"
    report(
        set=folder.name,
        chat_times_faster_than_hybrid=round(hybrid["p50_ms"] / ours["p50_ms"], 1),
        search_times_faster_than_dense=round(dense["p50_ms"] / ours["search_without_rerank_p50_ms"], 1),
        ingestion_times_faster_than_hybrid=round(ours[rate] / hybrid[rate], 1),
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
