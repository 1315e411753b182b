"""A flow's regular expressions, which meet users' text and so run under a time limit."""

import math
import time
from contextlib import suppress
from functools import lru_cache

import regex

TIME_LIMIT_SECONDS = 0.05
MAX_LENGTH = 1000
MAX_REPEATS = 50_000

_COUNTED = regex.compile(r"(\)\s*)?\{\s*(\d+)")


class PatternTimeoutError(Exception):
    pass


def pattern_fault(pattern: str) -> str | None:
    """Why the pattern cannot be used, if it cannot."""
    if len(pattern) > MAX_LENGTH:
        return f"the pattern is longer than {MAX_LENGTH} characters"
    # Compiling unrolls counted repeats, with no time limit, and nested ones multiply.
    counts = [(bool(group), max(1, int(count))) for group, count in _COUNTED.findall(pattern)]
    nested = math.prod(count for grouped, count in counts if grouped or "#" in pattern)
    if nested * max((count for grouped, count in counts if not grouped), default=1) > MAX_REPEATS:
        return "the pattern's counted repeats are too large; use min_length and max_length"
    try:
        _compiled(pattern)
    except (regex.error, RecursionError, ValueError, KeyError) as error:
        return f"the pattern is not a valid regular expression: {error}"
    return None


def matches(pattern: str, text: str) -> bool:
    """Anchored at the start."""
    compiled = _compiled(pattern)
    # `regex` counts the processor time of every thread, the encoders' too. Only this one's is the pattern's.
    deadline = time.thread_time() + TIME_LIMIT_SECONDS
    with suppress(MemoryError):
        while (left := deadline - time.thread_time()) > 0:
            with suppress(TimeoutError):
                return compiled.match(text, timeout=left, concurrent=False) is not None
    raise PatternTimeoutError


@lru_cache(maxsize=1024)
def _compiled(pattern: str) -> "regex.Pattern[str]":
    return regex.compile(pattern)
