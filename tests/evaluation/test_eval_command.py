import json
import subprocess
from types import SimpleNamespace

import pytest
from limits.aio.storage import memory

from rejoinder.platform.access import RateLimiter
from rejoinder.platform.errors import RateLimitedError
from tests.support.documents import SHOP
from tests.support.servers import command_line

QUESTIONS = """question,answer,document
How long do refunds take?,five working days,Returns.md
Hello|How much is standard shipping?,4 euros,shipping.md
How long is the warranty of a kettle?,ten weeks,warranty.txt
Who won the chess championship?,,
"""


@pytest.fixture
def evaluate(tmp_path):
    def run(server, *options, questions=QUESTIONS):
        path = tmp_path / "questions.csv"
        path.write_text(questions)
        command = command_line("eval", path, "--url", server.url, *options)
        return subprocess.run(command, capture_output=True, text=True, timeout=120)

    return run


def test_it_lists_the_misses_and_leaves_no_session(server, evaluate):
    result = evaluate(server, "--min-cited", "1", "--min-refused", "1")
    assert result.returncode == 0
    assert result.stdout.startswith("Row 4: wrong answer")
    assert "correct  0.667  2 of 3" in result.stdout
    assert "<- suggested" in result.stdout
    assert server.http.get("/api/conversations").json()["conversations"] == []


def test_a_figure_below_its_minimum_or_unmeasured_fails_the_run(server, evaluate):
    result = evaluate(server, "--min-correct", "0.9")
    assert result.returncode == 3
    assert "'correct' is 0.667, below the minimum of 0.9" in result.stderr
    assert (
        evaluate(server, "--min-refused", "0", questions="question\nHow long do refunds take?\n").returncode
        == 3
    )


def test_the_suggested_threshold_does_what_it_promises(launch, evaluate):
    server = launch(SHOP, refusal_threshold=1)
    before = json.loads(evaluate(server, "--json").stdout)
    server.restart(refusal_threshold=before["suggested_threshold"])
    after = json.loads(evaluate(server, "--json").stdout)
    assert [(run["answered"], run["refused"]) for run in (before, after)] == [(0, 1), (1, 1)]


def test_it_waits_out_a_rate_limit(launch, evaluate, monkeypatch):
    clock, count = SimpleNamespace(seconds=0, time=lambda: clock.seconds), RateLimiter.count

    async def end_the_window_at_a_refusal(*arguments):
        try:
            await count(*arguments)
        except RateLimitedError:
            clock.seconds += 3
            raise

    server = launch(SHOP, rate_limits=True, rate_limit_user="2/3 seconds")
    monkeypatch.setattr(memory, "time", clock)
    monkeypatch.setattr(RateLimiter, "count", end_the_window_at_a_refusal)
    result = evaluate(
        server, "--min-answered", "1", questions="question\n" + "How long do refunds take?\n" * 2
    )
    assert result.returncode == 0
    assert "asks for a pause" in result.stderr
