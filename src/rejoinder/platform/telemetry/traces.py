"""OpenTelemetry spans, if the operator names a collector. They hold names and times, never text."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rejoinder import __version__
from rejoinder.platform.errors import SetupError
from rejoinder.platform.extras import needs_extra
from rejoinder.platform.settings import Settings

if TYPE_CHECKING:
    from opentelemetry.trace import Span, Tracer

# Not OpenTelemetry's global provider, which would also export the spans of libraries, whatever they hold.
_tracer: "Tracer | None" = None


@contextmanager
def exporting_traces(settings: Settings) -> Iterator[None]:
    global _tracer
    if settings.traces_url is None:
        yield
        return
    try:
        from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
        from opentelemetry.sdk.resources import OTELResourceDetector, Resource
        from opentelemetry.sdk.trace import TracerProvider
        from opentelemetry.sdk.trace.export import BatchSpanProcessor
    except ImportError as error:
        raise SetupError(needs_extra("Tracing", "otel")) from error
    ours = Resource.create({"service.name": "rejoinder", "service.version": __version__})
    provider = TracerProvider(resource=ours.merge(OTELResourceDetector().detect()), shutdown_on_exit=False)
    provider.add_span_processor(BatchSpanProcessor(OTLPSpanExporter(settings.traces_url)))
    _tracer = provider.get_tracer("rejoinder", __version__)
    try:
        yield
    finally:
        _tracer = None
        provider.shutdown()


@contextmanager
def span(name: str, *, headers: Mapping[str, str] | None = None) -> Iterator["Span | None"]:
    """With a request's `headers`, the span is a server's, and continues the trace that they name."""
    if _tracer is None:
        yield None
        return
    from opentelemetry.propagate import extract
    from opentelemetry.trace import SpanKind, StatusCode

    # An exception's message may quote a user.
    with _tracer.start_as_current_span(
        name,
        context=None if headers is None else extract(headers),
        kind=SpanKind.INTERNAL if headers is None else SpanKind.SERVER,
        record_exception=False,
        set_status_on_exception=False,
    ) as current:
        try:
            yield current
        except Exception as error:
            current.set_attribute("error.type", type(error).__qualname__)
            current.set_status(StatusCode.ERROR)
            raise
