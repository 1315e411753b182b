"""A conversation as the flow contract shows it."""

from typing import Any

from rejoinder.agents.conversations import Snapshot
from rejoinder.flows import Run
from rejoinder.schemas.flows import FlowState, Prompt


def state_of(snapshot: Snapshot) -> FlowState:
    conversation = snapshot.conversation
    known = {
        "session_id": conversation.id,
        "created_at": conversation.created_at,
        "updated_at": conversation.updated_at,
    }
    if snapshot.flow is None:
        return FlowState.model_validate(
            known
            | dict.fromkeys(("flow_id", "flow_version", "current_state", "state_type"))
            | {
                "message": _said(snapshot) if snapshot.turns else Prompt(),
                "progress": 0,
                "flow_completed": False,
            }
            | {"context": {"user_id": conversation.user_id}, "conversation_data": {}}
        )
    run = Run.model_validate(snapshot.flow)
    closing: dict[str, dict[str, Any]] = {
        "active": {"expires_at": conversation.flow_expires_at},
        "completed": {"completed_at": run.completed_at},
        "cancelled": {"flow_cancelled": True},
    }
    position = {
        "flow_id": run.flow,
        "flow_version": run.version,
        "current_state": run.state,
        "state_type": run.state_type,
        "message": run.prompt,
        "progress": run.progress,
        "context": run.context | {"user_id": conversation.user_id},
        "conversation_data": run.data,
        "flow_completed": run.status == "completed",
    }
    return FlowState.model_validate(known | position | closing[run.status])


def with_history(snapshot: Snapshot) -> FlowState:
    state = state_of(snapshot)
    state.state_history = Run.model_validate(snapshot.flow).history if snapshot.flow else []
    return state


def after_turn(snapshot: Snapshot) -> FlowState:
    reply = snapshot.turn.reply
    told = reply.flow or {}
    extra = {name: told[name] for name in ("previous_state", "validation_errors") if told.get(name)}
    extra |= {"actions_executed": told.get("actions_executed", []), "message": _said(snapshot)}
    if "validation_errors" in told:
        extra["message"].text = told["prompt"]
    state = state_of(snapshot)
    if reply.found is not None:
        # Cut from the reply, so that it has passed the output guard too.
        extra["answer"] = reply.text.removesuffix(f"\n\n{state.message.text}")
        extra |= {"sources": reply.sources, "has_relevant_content": reply.found}
    return FlowState.model_validate(dict(state) | extra)


def _said(snapshot: Snapshot) -> Prompt:
    reply = snapshot.turn.reply
    buttons = [button.model_dump(exclude_none=True) for button in reply.buttons]
    return Prompt(text=reply.text, quick_replies=reply.quick_replies, buttons=buttons)
