"""Decides what the user gets once the model has stopped: its checked sentences, or a quoted answer."""

import re
from dataclasses import replace
from typing import Literal

from rejoinder.agents.answering import Answer
from rejoinder.agents.answering.answerer import NOT_FOUND
from rejoinder.agents.responding.markers import renumbered
from rejoinder.agents.responding.prompts import DECLINE
from rejoinder.agents.responding.work import Work
from rejoinder.flows import is_question, words_of

Author = Literal["model", "fallback"]

_BROKE_OFF = "I could not finish this answer."
_DECLINES = re.compile(
    r"\b(?:(?:documents?|passages?|sources?|context|text|I) (?:\w+ )?(?:do(?:es)?|can|could) ?n[o'’]?t"
    r"|I can['’]t|I(?: am|['’]m) (?:not sure|unable)|no information)\b",
    re.IGNORECASE,
)


async def outcome_of(work: Work) -> tuple[Answer, Author]:
    lines, retrieval = work.composer.lines, work.retrieval
    text, sources = work.composer.written()
    answer = Answer(text, sources, bool(sources))
    if retrieval:
        answer = replace(answer, topic=retrieval.topic, score=retrieval.evidence.score)
    informs = any(line.informs for line in lines)
    if work.pending:
        question = work.tools[work.pending["tool"]].question(work.pending["arguments"])
        return replace(answer, text=f"{text}\n\n{question}" if informs else question), "model"
    if not work.failed:
        if [line.verdict.text for line in lines] == [DECLINE] and not work.composer.sent:
            return replace(answer, text=NOT_FOUND, sources=[], found=False), "model"
        if informs or _is_a_reply_without_claims(work, text):
            return answer, "model"
    work.trace["fallback"] = "model_failed" if work.failed else "unsupported"
    return await _quoted(work, answer if informs else replace(answer, text="")), "fallback"


def _is_a_reply_without_claims(work: Work, text: str) -> bool:
    """A refusal, a question back or a courtesy may be the whole reply. "Sure!" before nothing may not."""
    is_echo = words_of(text) == words_of(work.question)
    if not text or is_echo or any(line.action == "removed" for line in work.composer.lines):
        return False
    wants_facts = is_question(work.question) or (
        work.retrieval is not None and work.retrieval.evidence.score >= work.settings.refusal_threshold
    )
    asks_back = text.endswith("?") and not (wants_facts and len(work.composer.lines) > 1)
    return bool(work.acted or _DECLINES.search(text)) or asks_back or not wants_facts


async def _quoted(work: Work, begun: Answer) -> Answer:
    """What a stream has sent cannot be taken back, so the quoted answer follows it."""
    quoted = Answer(NOT_FOUND)
    if work.retrieval:
        quoted = await work.answerer.extract(work.retrieval, max_tokens=work.max_tokens)
    reports = " ".join(report for report, _ in work.acted.values())
    if not begun.text and not reports:
        return quoted
    is_new = quoted.found and not all(
        any(source.content in sent.content for sent in begun.sources) for source in quoted.sources
    )
    if not is_new:
        ending = reports or ("" if quoted.found else _BROKE_OFF)
        return replace(begun, text=f"{begun.text}\n\n{ending}".strip())
    text = "\n\n".join(filter(None, (begun.text, reports, renumbered(quoted.text, len(begun.sources)))))
    return replace(quoted, text=text, sources=[*begun.sources, *quoted.sources])
