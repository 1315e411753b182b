"""Translation between the agents contract's context, steps and outputs, and the engine's turns."""

from collections.abc import Mapping
from typing import Any, get_args

from rejoinder.agents.conversations import Snapshot
from rejoinder.platform.errors import InvalidInputError, TooLargeError
from rejoinder.schemas.agents import ConversationMemory, Output, QuickReply, Step, StepEntry
from rejoinder.schemas.turns import Property, PropertyScope, Reply, Turn

_ENVELOPE = {"type", "value", "scope"}
MAX_CONTEXT_ENTRIES = 200


def properties_in(context: Mapping[str, Any] | None) -> list[Property]:
    if context and len(context) > MAX_CONTEXT_ENTRIES:
        raise TooLargeError(f"A context has at most {MAX_CONTEXT_ENTRIES} entries. Group values in objects.")
    return [_property(name, entry) for name, entry in (context or {}).items()]


def _property(name: str, entry: Any) -> Property:
    if not (isinstance(entry, dict) and "value" in entry and len(entry) > 1 and entry.keys() <= _ENVELOPE):
        return Property(name=name, value=entry, scope="step")
    scope = entry.get("scope") or "step"
    if scope not in get_args(PropertyScope):
        raise InvalidInputError(f"context.{name}.scope must be step, conversation or longTerm.")
    return Property(name=name, value=entry["value"], scope=scope)


def conversation_memory(snapshot: Snapshot, *, detailed: bool) -> ConversationMemory:
    conversation = snapshot.conversation
    turns = [turn for turn in snapshot.turns if turn.message is not None or turn.reply.text]
    return ConversationMemory(
        conversation_id=conversation.id,
        agent_id=conversation.agent_id,
        agent_version=conversation.agent_version,
        user_id=conversation.user_id,
        environment=conversation.environment,
        conversation_state=conversation.state,
        redo_cache_size=conversation.redo_size,
        redo_count=conversation.redo_size,
        undo_available=conversation.undo_available,
        redo_available=conversation.redo_size > 0,
        conversation_outputs=[_output(turn, detailed) for turn in turns],
        conversation_properties=snapshot.properties,
        conversation_steps=[_step(turn, detailed) for turn in turns],
    )


def _quick_replies(reply: Reply) -> list[QuickReply]:
    """A client shows `value` and sends it back, and a flow takes a button's label as well as its value."""
    choices = [(button.label, button.value) for button in reply.buttons] + [
        (text, text) for text in reply.quick_replies
    ]
    return [QuickReply(value=label, expressions=f"choice({value})") for label, value in choices]


def _output(turn: Turn, detailed: bool) -> Output:
    reply = turn.reply
    return Output(
        input=turn.message or "",
        expressions=[f"{reply.intent}({reply.flow['flow_id'] if reply.flow else turn.message or ''})"],
        intents=[reply.intent],
        actions=reply.actions,
        http_calls=reply.http_calls,
        properties=turn.properties,
        output=[reply.text] if reply.text else [],
        quick_replies=_quick_replies(reply),
        sources=reply.sources,
        trace=turn.trace if detailed else None,
    )


def _step(turn: Turn, detailed: bool) -> Step:
    reply = turn.reply
    action = reply.actions[-1] if reply.actions else reply.intent
    entries = {
        "input:initial": turn.message,
        "actions": reply.actions,
        f"output:text:{action}": reply.text,
        f"quickReplies:{action}": [choice.model_dump() for choice in _quick_replies(reply)],
        "trace": turn.trace.model_dump(mode="json") if detailed and turn.trace else None,
    }
    return Step(
        conversation_step=[StepEntry(key=key, value=value) for key, value in entries.items() if value],
        timestamp=round(turn.answered_at.timestamp() * 1000),
        turn=turn.number,
    )
