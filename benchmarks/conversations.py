"""The cost of a turn, of its storage and of undo, as one conversation grows to 1,000 turns.

python -m benchmarks.conversations
"""

import statistics
from functools import partial
from pathlib import Path

from benchmarks.harness import Served, disk_bytes, milliseconds, report, serve

DOCUMENTS = Path(__file__).parent.parent / "examples/documents"
QUESTIONS = [
    "How long do refunds take?",
    "What does error code E-204 mean?",
    "How do I remove the battery?",
    "How much is express delivery?",
    "Who won the world cup?",
]
SAMPLE = 50


def undo_milliseconds(served: Served) -> float:
    samples = []
    for _ in range(SAMPLE):
        samples.append(milliseconds(partial(served.client.agents.undo, "long")))
        served.client.agents.redo("long")
    return round(statistics.median(samples), 1)


def main() -> None:
    with serve(str(DOCUMENTS)) as served:
        costs: list[float] = []
        disk: dict[int, int] = {}
        for length in (50, 1000):
            # The median is taken around each length, over the same mix of questions.
            while len(costs) < length + SAMPLE // 2:
                question = QUESTIONS[len(costs) % len(QUESTIONS)]
                costs.append(milliseconds(partial(served.client.chat, question, "long")))
            disk[length] = disk_bytes(served.data_dir)
            report(
                turn=length,
                turn_ms=round(statistics.median(costs[-SAMPLE:]), 1),
                undo_ms=undo_milliseconds(served),
            )
        report(kb_a_turn=round((disk[1000] - disk[50]) / 950 / 1000, 1))


if __name__ == "__main__":
    main()
