"""Hands a flow's outcome to the turn, which stores all of it or none."""

from dataclasses import replace
from typing import Any

from rejoinder.agents.flows.host import TurnHost
from rejoinder.agents.turns import TurnContext
from rejoinder.flows import Outcome, Run, journal
from rejoinder.schemas.turns import Button, Change, NodeVisit


async def report(host: TurnHost, before: Run | None, outcome: Outcome) -> None:
    turn, run, reply = host.turn, outcome.run, host.turn.reply
    for name, value, scope in outcome.properties:
        turn.memory.set_property(name, value, scope)
    for write in outcome.context:
        await turn.memory.write_context(write.namespace, write.data, write.ttl_seconds)
    turn.on_commit.append(
        lambda session: journal.record_turn(session, turn.conversation, turn.number, before, outcome)
    )

    if outcome.answers:
        found = any(answer.supported for answer in outcome.answers)
        turn.answer_with(replace(outcome.answers[-1].detail, sources=host.sources, found=found))
    reply.text = "\n\n".join(outcome.paragraphs)
    reply.quick_replies = outcome.prompt.quick_replies
    reply.buttons = [Button(**button) for button in outcome.prompt.buttons]
    reply.actions += [action["type"] for action in outcome.actions]
    reply.flow = _standing(outcome)
    earlier = before.data if before and before.id == run.id else {}
    turn.trace.changes += [
        Change(kind="flow_data", name=name, before=earlier.get(name), after=run.data.get(name))
        for name in earlier | run.data
        if earlier.get(name) != run.data.get(name)
    ]


def trace(turn: TurnContext, outcome: Outcome, position: int) -> None:
    """`position` is where the flow's own nodes belong: before those that it called to answer."""
    depth = turn.trace.nodes[position - 1].depth + 1
    turn.trace.nodes[position:position] = [
        NodeVisit(name=f"state:{state}", milliseconds=round(seconds * 1000, 2), depth=depth)
        for state, seconds in outcome.path
    ]
    turn.reply.http_calls |= outcome.calls
    if outcome.failure:
        turn.trace.notes.append(f"The flow stayed where it was: {outcome.failure}")


def _standing(outcome: Outcome) -> dict[str, Any]:
    run = outcome.run
    standing = {
        "flow_id": run.flow,
        "flow_version": run.version,
        "current_state": run.state,
        "previous_state": outcome.previous_state,
        "state_type": run.state_type,
        "status": run.status,
        "progress": run.progress,
        "outcome": outcome.kind,
        "actions_executed": outcome.actions,
    }
    if outcome.faults:
        errors = [{"field": "message", "error": rule, "message": message} for rule, message in outcome.faults]
        return standing | {"validation_errors": errors, "prompt": outcome.prompt.text}
    return standing
