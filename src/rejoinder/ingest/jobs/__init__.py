"""Durable ingestion. The jobs table is the truth; a queue only tells workers when to look at it."""

from rejoinder.ingest.jobs.ingestion import Ingestion
from rejoinder.ingest.jobs.standalone import open_destination, open_worker

__all__ = ["Ingestion", "open_destination", "open_worker"]
