"""Reads replies as people type them. Libraries are imported on first use, and may block: call off the loop."""
