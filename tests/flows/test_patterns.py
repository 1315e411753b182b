from types import SimpleNamespace

import regex

from rejoinder.flows import patterns


def test_time_that_other_threads_spend_does_not_count_against_a_pattern(monkeypatch):
    interruptions = [TimeoutError, TimeoutError]

    def match(text, **options):
        if interruptions:
            raise interruptions.pop()
        return regex.match(r"\d+", text)

    monkeypatch.setattr(patterns, "_compiled", lambda pattern: SimpleNamespace(match=match))
    assert patterns.matches(r"\d+", "12345")
