"""The citation check on answers that people have rated, and on true sentences made false.

python -m benchmarks.citations ANSWERS.jsonl    (each line has `text`, `passages` and `faithful`)
"""

import argparse
import asyncio
import json
import random
import re
import time
import zlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.harness import report, spread
from benchmarks.mutations import MUTATIONS, Case
from rejoinder.agents.citations import CitationCheck, Verdict
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.search import split_sentences
from rejoinder.platform.settings import Settings

THRESHOLDS = (0.3, 0.35, 0.4, 0.45, 0.5)
FOLDS = 5
LEAST_KEPT = 0.96
CASES_AN_ANSWER = 2


@dataclass(frozen=True)
class Answer:
    text: str
    passages: list[str]
    faithful: bool

    @property
    def fold(self) -> int:
        """Answers from the same passages stay together."""
        return zlib.crc32("".join(self.passages).encode()) % FOLDS


Judged = tuple[Answer, list[Verdict]]


def figures(judged: Sequence[Judged]) -> dict[str, float]:
    kept = [verdict.supported for answer, verdicts in judged if answer.faithful for verdict in verdicts]
    caught = [not all(v.supported for v in verdicts) for answer, verdicts in judged if not answer.faithful]
    return {"kept": round(sum(kept) / len(kept), 3), "caught": round(sum(caught) / len(caught), 3)}


def cross_validated(runs: dict[float, list[Judged]]) -> dict[str, float]:
    """Each fold is judged at the strictest threshold that keeps enough of the other folds."""
    held_out: list[Judged] = []
    for fold in range(FOLDS):
        others = {at: [pair for pair in run if pair[0].fold != fold] for at, run in runs.items()}
        chosen = max((at for at in runs if figures(others[at])["kept"] >= LEAST_KEPT), default=min(runs))
        held_out += [pair for pair in runs[chosen] if pair[0].fold == fold]
    return figures(held_out)


def prose(text: str) -> list[str]:
    return [line for line in split_sentences(text) if re.fullmatch(r"[A-Z][^|`{}]{25,300}[a-z0-9)]\.", line)]


async def mutate(check: CitationCheck, judged: Sequence[Judged]) -> None:
    """`copied` starts from the passages' own sentences, `reworded` from an answer's that the check keeps."""
    chance = random.Random(1)
    removed: dict[str, dict[str, list[bool]]] = defaultdict(lambda: defaultdict(list))
    everything = sorted({line for answer, _ in judged for line in prose("\n".join(answer.passages))})
    for answer, verdicts in judged:
        passages = "\n".join(answer.passages)
        elsewhere = [line for line in everything if line not in passages]
        reworded = [v.text for v in verdicts if answer.faithful and v.kind == "passage" and prose(v.text)]
        for origin, sentences in (("copied", prose(passages)), ("reworded", reworded)):
            cases = [
                Case(line, passages, elsewhere, chance) for line in chance.sample(sentences, len(sentences))
            ]
            for name, mutation in {"unchanged": lambda case: case.sentence, **MUTATIONS}.items():
                for text in [text for text in map(mutation, cases) if text][:CASES_AN_ANSWER]:
                    removed[name][origin].append(not (await check.judge(text, answer.passages)).supported)
    for name, origins in removed.items():
        counts = {origin: f"{sum(flags)} of {len(flags)}" for origin, flags in origins.items()}
        report(mutation=name, removed=counts)


async def measure(answers: Sequence[Answer], settings: Settings, encoders: Encoders) -> None:
    check, judged, times = CitationCheck(settings, encoders), [], []
    for answer in answers:
        started = time.perf_counter()
        judged.append((answer, await check.judge_text(answer.text, answer.passages)))
        times.append((time.perf_counter() - started) * 1000)
    report(answers=len(answers), **figures(judged), ms_an_answer=spread(times))
    await mutate(check, judged)
    runs = {}
    for threshold in THRESHOLDS:
        check.threshold = threshold
        run = [(answer, await check.judge_text(answer.text, answer.passages)) for answer in answers]
        runs[threshold] = run
        report(threshold=threshold, **figures(run))
    report(cross_validated=cross_validated(runs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("answers", type=Path)
    lines = parser.parse_args().answers.read_bytes().splitlines()
    answers = [Answer(row["text"], row["passages"], row["faithful"]) for row in map(json.loads, lines)]
    settings = Settings()
    encoders = Encoders.open(settings)
    try:
        asyncio.run(measure(answers, settings, encoders))
    finally:
        encoders.close()


if __name__ == "__main__":
    main()
