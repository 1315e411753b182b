"""Prometheus metrics of this process. Every label's values are fixed by the code, never by a caller."""

from prometheus_client import (
    CONTENT_TYPE_PLAIN_0_0_4,
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    generate_latest,
)

CONTENT_TYPE = CONTENT_TYPE_PLAIN_0_0_4
_SECONDS = 0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 120
_registry = CollectorRegistry()
ProcessCollector(registry=_registry)

requests = Counter(
    "rejoinder_requests", "Finished requests and sockets.", ["method", "route", "status"], registry=_registry
)
request_seconds = Histogram(
    "rejoinder_request_seconds",
    "Time to the last byte of a response.",
    ["method", "route"],
    buckets=_SECONDS,
    registry=_registry,
)
errors = Counter("rejoinder_errors", "Error responses, by their code.", ["code"], registry=_registry)
connections = Gauge(
    "rejoinder_in_progress", "Open `http` requests and `websocket` connections.", ["kind"], registry=_registry
)
turns = Counter(
    "rejoinder_turns",
    "Turns that ran to the end: `answered` or `refused` from the documents, or `other`.",
    ["contract", "outcome"],
    registry=_registry,
)
node_seconds = Histogram(
    "rejoinder_node_seconds",
    "Time in each node of the conversation graph.",
    ["node"],
    buckets=_SECONDS,
    registry=_registry,
)
pending_turns = Gauge("rejoinder_pending_turns", "Turns running or waiting here.", registry=_registry)
job_files = Gauge(
    "rejoinder_job_files", "Unfinished files of all workers together.", ["status"], registry=_registry
)
backend_up = Gauge("rejoinder_backend_up", "1 while a back end responds.", ["backend"], registry=_registry)


def exposition() -> bytes:
    """Blocks, as it reads the process's figures from the operating system."""
    return generate_latest(_registry)
