"""Finds the whole of a procedure, so that no how-to answer starts at step 3."""

import re

from rejoinder.agents.answering.outline import Outline

_STEP_HEADING = re.compile(r"(.*?)(?:^| > )(step \d{1,3}\b[^>]*)", re.IGNORECASE)
_NEAR = 4
"""Sentences that may stand between a match and the first step."""


def step_heading(context: str) -> tuple[str, str] | None:
    """The outer headings and the step's own, for a section such as `Setup > Step 2: Sign in`."""
    found = _STEP_HEADING.fullmatch(context)
    return (found[1], found[2]) if found else None


def procedure(outline: Outline, at: int, *, whole_section: bool = False) -> range | None:
    """The numbered steps that a position is part of or leads up to, with all that stands between them."""
    return _headed_steps(outline, at) or _listed_steps(outline, at, whole_section)


def _headed_steps(outline: Outline, at: int) -> range | None:
    context = outline.entries[at].passage.context
    parent = (step_heading(context) or (context,))[0]
    steps = [
        index
        for index, entry in enumerate(outline.entries)
        if (heading := step_heading(entry.passage.context)) and heading[0] == parent
    ]
    return range(steps[0], steps[-1] + 1) if steps else None


def _listed_steps(outline: Outline, at: int, whole_section: bool) -> range | None:
    section, entries = outline.section(at), outline.entries
    runs: list[list[int]] = []
    for index in section:
        if (number := entries[index].step) is None:
            continue
        last = entries[runs[-1][-1]].step if runs else None
        # Markdown lets every item be numbered 1.
        if last is not None and (number == last + 1 or (number == last and not entries[index].opens_block)):
            runs[-1].append(index)
        else:
            runs.append([index])
    spans = [range(run[0], _end_of_step(outline, run[-1])) for run in runs if len(run) > 1]
    near = (span for span in spans if span.start - _NEAR <= at < span.stop)
    return next(near, spans[0] if whole_section and spans else None)


def _end_of_step(outline: Outline, at: int) -> int:
    end = outline.block(at).stop
    if end in outline.section(at) and (
        outline.entries[end].unit.kind == "code" or outline.entries[end - 1].text.endswith(":")
    ):
        return outline.block(end).stop
    return end
