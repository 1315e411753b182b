"""Asks an outside service whether a text may pass."""

import structlog

from rejoinder.agents.definitions.guards import Moderation, Side
from rejoinder.platform.outbound import HttpCall, Outbound, OutboundError
from rejoinder.platform.templates import look_up

log = structlog.get_logger()


async def moderate(
    outbound: Outbound, service: Moderation, text: str, side: Side, notes: list[str]
) -> str | None:
    """The reason to block, if any. A service that gives no verdict counts as down."""
    call = HttpCall(service.url, "POST", service.headers, service.body)
    try:
        reply = await outbound.request(call, {"text": text, "direction": side}, tries=2)
    except OutboundError as error:
        cause = error.message
    else:
        flagged = look_up(f"reply.{service.flagged}", {"reply": reply.body})
        if isinstance(flagged, bool):
            return "the moderation service flagged it." if flagged else None
        cause = f"Its reply has no true or false at '{service.flagged}'."
    log.warning("moderation_failed", cause=cause, when_down=service.when_down)
    if service.when_down == "block":
        return f"the moderation service failed. {cause}"
    if (note := f"The {side} passed unchecked, since the moderation service failed. {cause}") not in notes:
        notes.append(note)
    return None
