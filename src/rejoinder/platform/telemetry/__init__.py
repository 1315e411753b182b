"""What a server tells its operator about itself. Nothing is sent anywhere unless a setting asks for it."""

from rejoinder.platform.telemetry import metrics
from rejoinder.platform.telemetry.libraries import silence_libraries
from rejoinder.platform.telemetry.traces import exporting_traces, span

__all__ = ["exporting_traces", "metrics", "silence_libraries", "span"]
