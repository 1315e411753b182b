"""The work of `rejoinder ingest`: where the files go, and what the operator is told."""

from rejoinder.cli.ingesting.run import Plan, ingest

__all__ = ["Plan", "ingest"]
