"""Durable ingestion. The jobs table is the truth; a queue only tells workers when to look at it."""

from rejoinder.ingest.jobs.ingestion import Ingestion
from rejoinder.ingest.jobs.standalone import open_destination, open_worker
from rejoinder.ingest.jobs.submitting import check_knowledge_base

__all__ = ["Ingestion", "check_knowledge_base", "open_destination", "open_worker"]
