"""Reads files in a child process, so that a corrupt or huge one fails alone."""

from rejoinder.ingest.sandbox.supervisor import Sandbox

__all__ = ["Sandbox"]
