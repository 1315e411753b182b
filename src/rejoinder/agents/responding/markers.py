"""The `[1]` that ties a sentence to a source."""

import re

_MARKER = re.compile(r"( ?)\[(\d{1,3})\]")


def renumbered(answer: str, earlier_sources: int) -> str:
    """For an answer whose sources go to the end of a list."""
    return _MARKER.sub(lambda marker: f"{marker[1]}[{int(marker[2]) + earlier_sources}]", answer)


def without_markers(answer: str) -> str:
    """An earlier answer's numbers would be mistaken for those of today's passages."""
    return _MARKER.sub("", answer)
