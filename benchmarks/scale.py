"""Chat's median, memory, disk and start-up as a store grows.

python -m benchmarks.scale SET FILLER [--chunks 10000 100000] [--most N]

SET's documents are ingested and its questions asked. The other chunks are made of sentences drawn from the
set FILLER, and written straight to SQL. To spare embedding them all, such a chunk's vector is the mean of
its sentences' vectors.
"""

import argparse
import json
import random
import tempfile
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from itertools import accumulate
from pathlib import Path

import numpy as np
from sqlmodel import func, select

from benchmarks.harness import disk_bytes, report, serve
from benchmarks.quality import ingest, read_documents, rounded
from rejoinder.evaluation import Question, ask_all, read_questions
from rejoinder.platform.database import open_database
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.ids import DEFAULT_TENANT, new_id
from rejoinder.platform.index.edge import OPTIMISE_AFTER_POINTS
from rejoinder.platform.search import Unit, replace_chunks, split_sentences
from rejoinder.platform.settings import Settings
from rejoinder.platform.tables.chunks import Chunk
from rejoinder.platform.tables.documents import Document

_SENTENCES_A_CHUNK = 4
_CHUNKS_A_DOCUMENT = 100


class Filler:
    def __init__(self, folder: Path, sentences: int) -> None:
        self._random = random.Random(0)
        found = [each for text in read_documents(folder).values() for each in split_sentences(text)]
        usable = [sentence for sentence in found if 60 <= len(sentence) <= 220]
        self._sentences = self._random.sample(usable, min(sentences, len(usable)))
        with closing(Encoders.open(Settings())) as encoders:
            self._vectors, self._encoder = encoders.embed_blocking(self._sentences), encoders.fingerprint

    def fill(self, data_dir: Path, total: int) -> None:
        with closing(open_database(Settings(data_dir=data_dir))) as database:
            with database.transaction(writing=False) as session:
                held = session.exec(select(func.count()).select_from(Chunk)).one()
            for start in range(held, total, _CHUNKS_A_DOCUMENT):
                document = Document(tenant=DEFAULT_TENANT, name=f"filler-{start}.txt")
                chunks = [self._chunk(document, at) for at in range(min(_CHUNKS_A_DOCUMENT, total - start))]
                with database.transaction(writing=True, durable=False) as session:
                    session.add(document)
                    replace_chunks(session, document, chunks)

    def _chunk(self, document: Document, position: int) -> Chunk:
        drawn = self._random.sample(range(len(self._sentences)), _SENTENCES_A_CHUNK)
        sentences = [self._sentences[at] for at in drawn]
        starts = accumulate((len(sentence) + 1 for sentence in sentences), initial=0)
        vector = self._vectors[drawn].sum(axis=0)
        return Chunk(
            id=new_id(),
            document_id=document.id,
            position=position,
            section=position,
            context="",
            location="",
            text=" ".join(sentences),
            units=[
                Unit("paragraph", at, at + len(text), " ")
                for at, text in zip(starts, sentences, strict=False)
            ],
            encoder=self._encoder,
            vector=(vector / np.linalg.norm(vector)).astype("<f4").tobytes(),
        )


def settle(data_dir: Path) -> float:
    """Seconds from start until the index holds the new chunks, is optimised and is saved."""
    started = time.perf_counter()
    with serve(data_dir=data_dir):
        while time.perf_counter() - started < 3600:
            with suppress(FileNotFoundError, ValueError):
                saved = json.loads((data_dir / "index" / "bookmark.json").read_bytes())
                if saved["unoptimised"] < OPTIMISE_AFTER_POINTS:
                    break
            time.sleep(0.5)
    return round(time.perf_counter() - started, 1)


def measure(data_dir: Path, chunks: int, questions: Sequence[Question]) -> float:
    indexing = settle(data_dir)
    with serve(data_dir=data_dir) as served:
        idle = served.resident_mb()
        answers = rounded(list(ask_all(served.client, questions)))
        report(
            chunks=chunks,
            **answers,
            seconds_to_index=indexing,
            seconds_to_ready=round(served.seconds_to_ready, 1),
            idle_resident_mb=round(idle),
            resident_mb_after_questions=round(served.resident_mb()),
            index_disk_mb=round(disk_bytes(data_dir / "index") / 1e6),
            all_disk_mb=round(disk_bytes(data_dir) / 1e6),
        )
    return answers["p50_ms"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("set", type=Path)
    parser.add_argument("filler", type=Path)
    parser.add_argument("--chunks", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--sentences", type=int, default=20_000, help="different sentences in the filler")
    parser.add_argument("--most", type=int, metavar="N", help="use only the first N questions")
    arguments = parser.parse_args()
    asked = read_questions(arguments.set / "questions.jsonl").questions[: arguments.most]
    filler, medians = Filler(arguments.filler, arguments.sentences), []
    with tempfile.TemporaryDirectory() as scratch:
        with serve(data_dir=Path(scratch)) as first:
            ingest(first.client, read_documents(arguments.set))
        for size in sorted(arguments.chunks):
            filler.fill(Path(scratch), size)
            medians.append(measure(Path(scratch), size, asked))
    report(median_grew_times=round(medians[-1] / medians[0], 2))
