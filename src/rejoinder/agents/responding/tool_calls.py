"""Runs the calls that a model asked for. A fault in one becomes its result, for the model to read."""

import asyncio
import json
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import structlog

from rejoinder.agents.models import ToolCall, clipped, new_call_id, tokens_in
from rejoinder.agents.responding.prompts import Step, as_data
from rejoinder.agents.responding.work import Work
from rejoinder.agents.tools import Tool, ToolUse
from rejoinder.platform.errors import RejoinderError
from rejoinder.platform.ids import new_id

log = structlog.get_logger()

MAX_CALLS_IN_A_ROUND = 8
_MAX_GROUND_CHARACTERS = 20_000
_TRACED_TOKENS = 330


async def run_requested(work: Work) -> bool:
    """Whether any call was well formed. One that needs the user's consent, or starts a flow, is the last."""
    any_valid = False
    for call in work.requested[:MAX_CALLS_IN_A_ROUND]:
        tool = work.tools.get(call.name)
        fault = (
            tool.fault_in(call.arguments) if tool else f"The tools are: {', '.join(work.tools) or 'none'}."
        )
        if tool is None or fault:
            arguments = call.arguments if isinstance(call.arguments, dict) else {}
            harmless = replace(call, name=call.name if tool else "unknown_tool", arguments=arguments)
            _add_step(
                work, harmless if len(as_data(arguments)) < 500 else replace(harmless, arguments={}), fault
            )
            trace_call(work.trace, call, "invalid", fault)
            continue
        any_valid = True
        if done := work.acted.get(_signature(call)):
            _add_step(work, call, result=done[1])
            trace_call(work.trace, call, "repeated", done[1])
        elif tool.config.confirm:
            work.pending = {
                "tool": tool.name,
                "arguments": call.arguments,
                "key": new_id(),
                "turn": work.turn.number,
            }
            trace_call(work.trace, call, "awaiting_confirmation")
        else:
            await run_call(work, tool, call, new_id())
        if work.pending or work.flow:
            break
    return any_valid


async def run_call(work: Work, tool: Tool, call: ToolCall, key: str) -> None:
    started, result, fault = time.perf_counter(), None, None
    # Twice one outside call's time, and a little, leaves room for its own second try.
    seconds = min(2 * work.settings.outbound_timeout_seconds + 5, work.calls.seconds_left)
    try:
        with work.turn.visit(f"tool:{tool.name}"):
            async with asyncio.timeout(seconds):
                result = await tool.run(ToolUse(work, tool.config, call.arguments, key))
        result = json.loads(as_data(result).encode(errors="replace"))
    except TimeoutError:
        fault = "The tool did not finish in time."
    except RejoinderError as error:
        fault = error.message
    except Exception:
        await log.aexception("a tool failed", tool=tool.name)
        fault = "The tool failed."
    _add_step(work, call, fault, result)
    trace_call(work.trace, call, "failed" if fault else "ok", fault or result, time.perf_counter() - started)
    work.turn.reply.actions.append(tool.name)
    title = tool.name.replace("_", " ")
    if tool.acts or tool.config.confirm:
        report = f"I tried to run {title}, but it failed." if fault else f"I ran {title}."
        work.acted[_signature(call)] = report, work.steps[-1].result
    if fault:
        work.composer.grounds.append(f"I could not {title}: it failed with an error. {fault}")
    elif tool.name != "search":
        facts = "; ".join([title, *_facts(call.arguments)]), *_facts(result)
        work.composer.grounds.append("\n".join(facts)[:_MAX_GROUND_CHARACTERS])


def trace_call(
    trace: dict[str, Any], call: ToolCall, outcome: str, result: Any = "", seconds: float = 0
) -> None:
    arguments = as_data(call.arguments)
    trace.setdefault("tool_calls", []).append(
        {
            "name": call.name,
            "arguments": call.arguments
            if tokens_in(arguments) <= _TRACED_TOKENS
            else clipped(arguments, _TRACED_TOKENS),
            "outcome": outcome,
            "result": clipped(result if isinstance(result, str) else as_data(result), _TRACED_TOKENS),
            "milliseconds": round(seconds * 1000, 1),
        }
    )


def _add_step(work: Work, call: ToolCall, fault: str | None = None, result: Any = None) -> None:
    if any(step.call.id == call.id for step in work.steps):
        call = replace(call, id=new_call_id())
    work.steps.append(Step(call, {"error": fault} if fault else result))


def _signature(call: ToolCall) -> str:
    return json.dumps([call.name, call.arguments], sort_keys=True)


def _facts(value: Any, name: str = "", depth: int = 0) -> Iterator[str]:
    """JSON as lines of words, one for each object, for the citation check."""
    if not isinstance(value, dict | list) or depth > 10:
        yield f"{name}: {value}" if name else str(value)
        return
    if isinstance(value, list):
        members = [(name, item) for item in value]
    else:
        members = [(f"{name} {key.replace('_', ' ')}".strip(), item) for key, item in value.items()]
    if plain := [f"{key}: {item}" for key, item in members if not isinstance(item, dict | list)]:
        yield "; ".join(plain)
    for key, item in members:
        if isinstance(item, dict | list):
            yield from _facts(item, key, depth + 1)
