"""Answers, refusals, ranking and speed on labelled sets, each on a fresh server with default settings.

python -m benchmarks.quality SET... [--load SESSIONS] [--most N] [--questions FILE]

A set is a folder with documents.jsonl ({name, text}) and questions.jsonl, as `rejoinder eval` reads it.
REJOINDER_* variables reach the server.
"""

import argparse
import json
import math
import statistics
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from pathlib import Path

from benchmarks.harness import report, serve, spread
from rejoinder.client import Client
from rejoinder.evaluation import Outcome, Question, ask_all, figures, read_questions

_FILES_AN_UPLOAD = 100


def read_documents(folder: Path) -> dict[str, str]:
    with (folder / "documents.jsonl").open(encoding="utf-8") as lines:
        return {document["name"]: document["text"] for document in map(json.loads, lines)}


def ingest(client: Client, documents: dict[str, str]) -> int:
    """Characters a second, until the last document can be found."""
    files = [(name, text.encode()) for name, text in documents.items()]
    started = time.perf_counter()
    batches = (files[start : start + _FILES_AN_UPLOAD] for start in range(0, len(files), _FILES_AN_UPLOAD))
    jobs = [client.knowledge.upload(batch) for batch in batches]
    if any(client.knowledge.wait(job).status != "succeeded" for job in jobs):
        sys.exit("Ingestion did not succeed.")
    client.knowledge.search("anything", rerank=False)
    return round(sum(map(len, documents.values())) / (time.perf_counter() - started))


def rounded(outcomes: Sequence[Outcome]) -> dict[str, float]:
    return {name: round(value, 3) for name, value in figures(outcomes).items() if value is not None}


def ranking(client: Client, questions: Sequence[Question]) -> dict[str, object]:
    gains, times = [], []
    for question in questions:
        started = time.perf_counter()
        sources = client.knowledge.search(question.turns[-1], limit=20)
        times.append((time.perf_counter() - started) * 1000)
        names = list(dict.fromkeys(source.source_file for source in sources))[:10]
        gain = sum(1 / math.log2(rank + 2) for rank, name in enumerate(names) if name in question.documents)
        gains.append(gain / sum(1 / math.log2(rank + 2) for rank in range(min(10, len(question.documents)))))
    return {"ndcg@10": round(statistics.mean(gains), 3), "ms": spread(times)}


def under_load(client: Client, questions: Sequence[Question], sessions: int) -> dict[str, object]:
    """Every session asks its share of the questions with no pause. Any error ends the run."""

    def converse(number: int) -> list[Outcome]:
        outcomes = []
        for question in questions[number::sessions]:
            started = time.perf_counter()
            reply = client.chat(question.turns[-1], f"load-{number}")
            outcomes.append(Outcome(question, reply, time.perf_counter() - started))
        return outcomes

    started = time.perf_counter()
    with ThreadPoolExecutor(sessions) as threads:
        outcomes = list(chain.from_iterable(threads.map(converse, range(sessions))))
    rate = len(outcomes) / (time.perf_counter() - started)
    return {"sessions": sessions, "answers_per_second": round(rate, 1), **rounded(outcomes)}


def measure(folder: Path, questions: Sequence[Question], sessions: int | None) -> None:
    with serve() as served:
        client = served.client
        report(set=folder.name, ingested_characters_per_second=ingest(client, read_documents(folder)))
        # With no gold answer and nothing to refuse, a set can only judge ranking.
        if all(question.documents and not question.answers for question in questions):
            report(set=folder.name, **ranking(client, questions))
        else:
            report(set=folder.name, **rounded(list(ask_all(client, questions))))
        if sessions:
            report(set=folder.name, **under_load(client, questions, sessions))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument(
        "--load", type=int, metavar="SESSIONS", help="also ask from this many sessions at once"
    )
    parser.add_argument("--most", type=int, metavar="N", help="use only the first N questions")
    parser.add_argument(
        "--questions", type=Path, help="other questions, such as a translation of the set's own"
    )
    arguments = parser.parse_args()
    for each in arguments.sets:
        asked = read_questions(arguments.questions or each / "questions.jsonl").questions
        measure(each, asked[: arguments.most], arguments.load)
