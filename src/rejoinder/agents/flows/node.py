from dataclasses import replace
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

from langgraph.types import Command
from sqlmodel import and_, col

from rejoinder.agents.flows.catalog import FlowCatalog
from rejoinder.agents.flows.commands import (
    FLOW_CONTRACT,
    InvalidTransitionError,
    NoRunError,
    RunExpiredError,
)
from rejoinder.agents.flows.host import TurnHost
from rejoinder.agents.flows.reporting import report, trace
from rejoinder.agents.flows.triggers import Triggers
from rejoinder.agents.responding import START_INTENT, Responder
from rejoinder.agents.turns import State, TurnContext
from rejoinder.flows import InvalidFlowError, Outcome, Run, Runner, is_question, journal
from rejoinder.platform import clock
from rejoinder.platform.errors import InvalidInputError, UnavailableError
from rejoinder.platform.outbound import Outbound
from rejoinder.platform.settings import Settings
from rejoinder.platform.stores import Stores
from rejoinder.platform.tables.conversations import Conversation

if TYPE_CHECKING:
    from rejoinder.agents.conversations import Conversations


_SCORE_THAT_OUTWEIGHS_A_WISH = 0.75
"""Who says "I would like my money back" wants the flow more than a sentence that only just fits."""


class FlowNode:
    def __init__(self, settings: Settings, stores: Stores, outbound: Outbound, responder: Responder) -> None:
        self.catalog = FlowCatalog(settings, stores.database)
        self._settings = settings
        self._database = stores.database
        self._responder = responder
        self._runner = Runner(settings, outbound)
        self._triggers = Triggers(stores.encoders, settings.flow_trigger_threshold)

    async def load(self) -> None:
        await self.catalog.load()

    async def wants(self, state: State, turn: TurnContext) -> bool:
        run, command = state.get("flow"), turn.input.flow
        conversation = turn.conversation
        if expired_at := await self.expired_at(
            conversation.tenant, conversation.id, run, turn.flow_expires_at
        ):
            if command:
                raise RunExpiredError(conversation.id, expired_at)
            turn.flow_expires_at = expired_at
            turn.trace.notes.append("The flow's run has expired.")
        elif command or (run and run["status"] == "active"):
            return True
        return bool(turn.message) and await self._is_triggered(state, turn)

    async def run(self, state: State, turn: TurnContext) -> Command[str]:
        before = Run.model_validate(stored) if (stored := state.get("flow")) else None
        if before is None and (turn.input.flow or {}).get("do") == "reply":
            return _as_ordinary_message(turn)
        host, position = TurnHost(state, turn, self.catalog, self._responder), len(turn.trace.nodes)
        starting = turn.reply.intent.startswith(START_INTENT) or (turn.input.flow or {}).get("do") == "start"
        try:
            outcome = await (self._start(host) if starting else self._continue(host, before))
        except InvalidFlowError as error:
            if turn.input.flow:
                raise
            # A stored flow stops loading when a plug-in that it names is removed. The chat must go on.
            turn.reply.text = "Sorry, I cannot go on with that. Please ask me something else."
            turn.trace.notes.append(error.message)
            turn.failed = True
            return Command(goto="guard_output", update={"flow": None})
        trace(turn, outcome, position)
        never_began = starting and outcome.kind != "started"
        if turn.input.flow:
            _refuse_as_the_contract_does(turn, outcome, never_began=never_began)
        turn.failed = outcome.kind == "failed"
        if never_began:
            turn.reply.text = "\n\n".join(outcome.paragraphs)
            return Command(goto="guard_output")
        self._extend(turn)
        await report(host, before, outcome)
        return Command(goto="guard_output", update={"flow": outcome.run.model_dump(mode="json")})

    async def expired_at(
        self, tenant: str, conversation_id: str, run: dict[str, Any] | None, expires_at: datetime | None
    ) -> datetime | None:
        """When a run that waits for the user expired, if it has. `expires_at` is the conversation's."""
        if run is None or run["status"] != "active" or expires_at is None:
            return None
        if expires_at <= clock.now():
            return expires_at
        # After undo, the conversation's time may be that of a later run, which must not revive this one.
        own = datetime.fromisoformat(run["updated_at"]) + timedelta(seconds=self._settings.flow_ttl_seconds)
        if own <= clock.now() and await self._database.read(
            lambda session: journal.was_superseded(session, tenant, conversation_id, run["id"])
        ):
            return own
        return None

    async def sweep(self, conversations: "Conversations") -> None:
        await self.catalog.refresh()
        due = and_(
            col(Conversation.flow_expires_at)
            < clock.now() - timedelta(seconds=self._settings.flow_cleanup_seconds),
            Conversation.contract == FLOW_CONTRACT,
            ~col(Conversation.left_contract),
        )
        await self._database.write(lambda session: journal.outlive_conversations(session, due))
        await conversations.retention.delete_where(due)
        if days := self._settings.conversation_retention_days:
            await self._database.write(
                lambda session: journal.forget_before(session, clock.now() - timedelta(days))
            )

    async def _is_triggered(self, state: State, turn: TurnContext) -> bool:
        flows = await self.catalog.recent(turn.conversation.tenant)
        match = await self._triggers.match(
            turn.message, [flow for flow in flows if turn.agent.may_start(flow.flow_id)]
        )
        if match is None:
            return False
        starts = match.verdict == "start"
        if match.verdict == "unless_answered":
            least = 0 if is_question(turn.message) else _SCORE_THAT_OUTWEIGHS_A_WISH
            starts = not await self._responder.is_answered(state, turn, turn.message, least_score=least)
        turn.trace.notes.append(
            f"The message is close to the trigger '{match.trigger}' ({match.similarity:.2f}), "
            f"so the flow '{match.flow_id}' was {'started' if starts else 'offered'}."
        )
        if starts:
            turn.reply.intent = START_INTENT + match.flow_id
        else:
            turn.reply.quick_replies = [match.trigger]
        return starts

    async def _start(self, host: TurnHost) -> Outcome:
        turn = host.turn
        if turn.reply.intent.startswith(START_INTENT):
            flow = await host.find_flow(turn.reply.intent.removeprefix(START_INTENT))
            return await self._runner.start(flow, host, message=turn.message)
        command = turn.input.flow or {}
        flow = await host.load_flow(command["revision"])
        return await self._runner.start(flow, host, context=command["context"], data=command["data"])

    async def _continue(self, host: TurnHost, run: Run | None) -> Outcome:
        turn, command = host.turn, host.turn.input.flow or {}
        if run is None:
            raise NoRunError(turn.conversation.id)
        if command.get("do") == "reset":
            return await self._runner.reset(run, host, clear_data=command["clear_data"])
        if run.status != "active":
            raise InvalidTransitionError(turn.conversation.id, run.state, turn.message)
        # A refused message shows that the user is still there, too.
        self._extend(turn)
        return await self._runner.reply(run, host, turn.message, clicked=command.get("clicked", False))

    def _extend(self, turn: TurnContext) -> None:
        turn.flow_expires_at = clock.now() + timedelta(seconds=self._settings.flow_ttl_seconds)


def _as_ordinary_message(turn: TurnContext) -> Command[str]:
    """The flow routes also serve a conversation that another contract began, in which no flow has run."""
    if not turn.message.strip():
        raise InvalidInputError("The message is blank, and no flow is waiting for an answer.")
    turn.input, turn.reply.intent = replace(turn.input, flow=None), ""
    return Command(goto="route")


def _refuse_as_the_contract_does(turn: TurnContext, outcome: Outcome, *, never_began: bool) -> None:
    """Where a chat apologises and asks again, the flow contract has an error body."""
    if outcome.kind == "failed":
        raise UnavailableError(f"An action of the flow failed, so nothing has changed. {outcome.failure}")
    if outcome.kind == "no_transition":
        raise InvalidTransitionError(turn.conversation.id, outcome.run.state, turn.message)
    if never_began:
        raise InvalidInputError(f"The flow refused its initial data: {outcome.faults[0][1]}")
