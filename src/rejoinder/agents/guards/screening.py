import asyncio
from collections.abc import Collection, Sequence

from langgraph.types import Command

from rejoinder.agents.definitions.guards import MaskKind, Rules, Side
from rejoinder.agents.guards.masking import mask, mask_within
from rejoinder.agents.guards.moderation import moderate
from rejoinder.agents.guards.terms import blocked_term
from rejoinder.agents.guards.topics import Topics
from rejoinder.agents.turns import State, TurnContext
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.outbound import Outbound
from rejoinder.schemas.turns import Reply

_BLOCKED = {"input": "The message was blocked: ", "output": "The reply was blocked: "}
_POSITION = ("flow_id", "current_state", "progress")


class Guards:
    def __init__(self, encoders: Encoders, outbound: Outbound) -> None:
        self._topics = Topics(encoders)
        self._outbound = outbound

    async def screen_input(self, state: State, turn: TurnContext) -> Command[str]:
        if not turn.message or not (rules := turn.agent.guards.rules("input")):
            return Command(goto="route")
        masked = await asyncio.to_thread(mask, turn.message, rules.mask)
        if masked != turn.message:
            turn.message = masked
            turn.trace.notes.append("Part of the message was masked.")
        if not await self._blocks(turn, rules, "input", masked):
            return Command(goto="route")
        turn.reply = _refusal(turn)
        return Command(goto="record")

    async def screen_piece(self, turn: TurnContext, text: str) -> str | None:
        """A sentence as it may be streamed. After `None`, `screen_output` replaces the whole reply."""
        if not (rules := turn.agent.guards.rules("output")):
            return text
        masked = await asyncio.to_thread(mask, text, rules.mask)
        return None if await self._blocks(turn, rules, "output", masked) else masked

    async def screen_output(self, state: State, turn: TurnContext) -> Command[str]:
        if not (rules := turn.agent.guards.rules("output")):
            return Command(goto="record")
        if rules.mask:
            await asyncio.to_thread(_mask_turn, turn, rules.mask)
        reply = turn.reply
        beside = [
            *(source.content for source in reply.sources),
            *(button.label for button in reply.buttons),
            *reply.quick_replies,
        ]
        if not await self._blocks(turn, rules, "output", reply.text, beside):
            return Command(goto="record")
        turn.reply = _refusal(turn)
        # Callers with a key can read the trace, and these parts repeat the reply.
        turn.trace.retrieval, turn.trace.model, turn.trace.verdicts = None, None, []
        # A tool must not wait for a yes to a question that the user never saw.
        return Command(goto="record", update={"pending": None})

    async def _blocks(
        self, turn: TurnContext, rules: Rules, side: Side, text: str, beside: Sequence[str] = ()
    ) -> bool:
        if any(note.startswith(_BLOCKED[side]) for note in turn.trace.notes):
            return True
        if reason := await self._reason(turn, rules, side, text, beside):
            turn.trace.notes.append(_BLOCKED[side] + reason)
        return reason is not None

    async def _reason(
        self, turn: TurnContext, rules: Rules, side: Side, text: str, beside: Sequence[str]
    ) -> str | None:
        for shown in (text, *beside) if rules.blocked_terms else ():
            if term := await asyncio.to_thread(blocked_term, shown, rules.blocked_terms):
                return f"it has the term '{term}'."
        if not text.strip():
            return None
        if rules.blocked_topics:
            topic, closeness = await self._topics.closest(text, rules.blocked_topics)
            if closeness >= turn.agent.guards.topic_threshold:
                return f"it is close to the topic '{topic}' ({closeness:.2f})."
        if rules.moderation:
            return await moderate(self._outbound, rules.moderation, text, side, turn.trace.notes)
        return None


def _refusal(turn: TurnContext) -> Reply:
    """It keeps only the record of what ran, which a block does not reverse."""
    before = turn.reply
    return Reply(
        text=turn.agent.guards.blocked_reply,
        intent="blocked",
        actions=[*before.actions, "block"],
        http_calls=dict.fromkeys(before.http_calls),
        flow=before.flow and {name: before.flow.get(name) for name in _POSITION},
    )


def _mask_turn(turn: TurnContext, kinds: Collection[MaskKind]) -> None:
    trace, shown = turn.trace, turn.reply.model_dump()
    if (masked := mask_within(shown, kinds)) != shown:
        turn.reply = Reply.model_validate(masked)
        trace.notes.append("Part of the reply was masked.")
    trace.retrieval, trace.model, trace.verdicts, trace.notes = mask_within(
        [trace.retrieval, trace.model, trace.verdicts, trace.notes], kinds
    )
    # The trace keeps the beginning of each passage, and a number that is cut short is not recognised.
    for candidate in (trace.retrieval or {}).get("candidates", []):
        candidate["text"] = ""
