"""What a model was told, what it and the flow called, and how its sentences fared."""

from collections.abc import Mapping, Sequence
from typing import Any

from rejoinder.ui.debugger.parts import (
    Content,
    as_json,
    badge,
    clipped,
    counted,
    excerpt,
    facts,
    milliseconds,
    passage,
    section,
    table,
    tag,
)


def verdicts(findings: Sequence[Mapping[str, Any]]) -> Content:
    rows = [
        (
            [
                tag("p.verbatim", finding.get("text"), dir="auto"),
                facts(finding.get("reason"), finding.get("source_file")),
            ],
            _verdict(finding),
            finding.get("action", "").capitalize(),
        )
        for finding in findings
    ]
    return section("Citation check", table(["Sentence", "Verdict", "Action"], rows)) if rows else None


def _verdict(finding: Mapping[str, Any]) -> Content:
    if finding.get("kind") == "connective":
        return badge("No claim")
    return badge("Supported", "good") if finding.get("supported") else badge("Unsupported", "bad")


def model(trace: Mapping[str, Any] | None) -> Content:
    if not trace:
        return None
    about = facts(
        tag("code", trace.get("name")),
        trace.get("rewritten") and f"Question rewritten as “{trace['rewritten']}”",
        trace.get("fallback") and badge(f"Fell back: {trace['fallback'].replace('_', ' ')}", "warn"),
    )
    attempts = [
        (
            attempt.get("purpose", "").capitalize(),
            _outcome(attempt),
            *(str(attempt.get(name) or "–") for name in ("input_tokens", "output_tokens")),
            milliseconds(attempt.get("milliseconds", 0)),
        )
        for attempt in trace.get("attempts", [])
    ]
    figures = ["Tokens in", "Tokens out", "Time"]
    return section(
        "Model",
        about,
        table(["Request", "Outcome", *figures], attempts, figures=figures) if attempts else None,
        [_tool_call(call) for call in trace.get("tool_calls", [])],
        _prompt(trace.get("prompt", [])),
    )


def outside_calls(results: Mapping[str, Any]) -> Content:
    calls = [
        passage(facts(tag("strong", name)), tag("code", clipped(as_json(result, 2), 4000)))
        for name, result in results.items()
    ]
    return section("Outside calls, which undo does not reverse", calls) if calls else None


def _outcome(step: Mapping[str, Any]) -> Content:
    outcome = step.get("outcome", "")
    return (
        badge("OK", "good")
        if outcome == "ok"
        else badge(outcome[:1].upper() + outcome[1:].replace("_", " "), "warn")
    )


def _tool_call(call: Mapping[str, Any]) -> Content:
    heading = facts(
        tag("strong", "Tool ", call.get("name")), _outcome(call), milliseconds(call.get("milliseconds", 0))
    )
    arguments = tag("p.verbatim", tag("code", as_json(call.get("arguments"))))
    return tag("div.passage", heading, arguments, excerpt(call.get("result")))


def _prompt(messages: Sequence[Mapping[str, Any]]) -> Content:
    parts = [passage(facts(tag("strong", sent.get("role"))), sent.get("content")) for sent in messages]
    return (
        tag("details.fold", tag("summary", f"Prompt, {counted(len(parts), 'message')}"), parts)
        if parts
        else None
    )
