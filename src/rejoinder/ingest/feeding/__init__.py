"""Brings files and folders into a store, through a server or directly. Light enough for the command line."""

from rejoinder.ingest.feeding.feeder import Destination, Report, feed
from rejoinder.ingest.feeding.fetching import fetch, is_url
from rejoinder.ingest.feeding.scanning import Found, Item, scan

__all__ = ["Destination", "Found", "Item", "Report", "feed", "fetch", "is_url", "scan"]
