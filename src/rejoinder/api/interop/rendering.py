"""A reply for a client that shows nothing but text."""

from rejoinder.schemas.chat import ChatResponse
from rejoinder.schemas.turns import Reply

_SOURCES, _OPTIONS = "\n\nSources:\n", "\n\nOptions: "


def footer_of(reply: Reply | ChatResponse) -> str:
    options = [*(button.label for button in reply.buttons), *reply.quick_replies]
    places = (
        ", ".join(filter(None, (source.source_file, source.source_location))) for source in reply.sources
    )
    # As a list, because Markdown would run plain lines together.
    listed = "\n".join(f"- [{number}] {' '.join(place.split())}" for number, place in enumerate(places, 1))
    return (_OPTIONS + " | ".join(dict.fromkeys(options)) if options else "") + (
        _SOURCES + listed if listed else ""
    )


def without_footer(content: str) -> str:
    return content.partition(_SOURCES)[0].partition(_OPTIONS)[0]
