"""Times plain flow turns over HTTP, with many sessions already stored.

python -m benchmarks.flow_turn [--sessions 10000] [--timed 200]
"""

import argparse
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import psutil

from benchmarks.harness import disk_bytes, milliseconds, report, serve, spread

FLOWS = Path(__file__).parent.parent / "examples" / "flows"
REPLIES = ("Ada Example", "ada@example.com", "yes")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sessions", type=int, default=10_000, help="sessions stored before timing")
    parser.add_argument("--timed", type=int, default=200, help="stored sessions that are taken to their end")
    arguments = parser.parse_args()

    with serve("--flows", str(FLOWS), flow_ttl_seconds=86_400) as served:
        flows, server = served.client.flows, psutil.Process(served.process.pid)
        with ThreadPoolExecutor(4) as pool:
            users = (f"user-{number}" for number in range(arguments.sessions))
            sessions = [
                state.session_id for state in pool.map(partial(flows.start, "user_onboarding"), users)
            ]
        chosen = sessions[:: max(1, len(sessions) // arguments.timed)][: arguments.timed]

        cpu_before = sum(server.cpu_times()[:2])
        times = [milliseconds(partial(flows.send, session, reply)) for reply in REPLIES for session in chosen]
        cpu = sum(server.cpu_times()[:2]) - cpu_before
        if flows.events(event_type="flow_completed").total != len(chosen):
            raise SystemExit("Not every timed conversation reached its end.")
        report(
            sessions=len(sessions),
            turns=len(times),
            turn_ms=spread(times),
            server_cpu_ms_per_turn=round(1000 * cpu / len(times), 1),
            disk_mb=round(disk_bytes(served.data_dir) / 1e6, 1),
        )


if __name__ == "__main__":
    main()
