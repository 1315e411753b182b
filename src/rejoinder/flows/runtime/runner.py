import traceback
from dataclasses import dataclass
from typing import Any

import structlog

from rejoinder.flows.actions.base import ActionError
from rejoinder.flows.file.flow import Flow
from rejoinder.flows.patterns import PatternTimeoutError
from rejoinder.flows.runtime.graph import run_graph
from rejoinder.flows.runtime.moving import NoTransitionError
from rejoinder.flows.runtime.outcome import Outcome, RefusedReplyError
from rejoinder.flows.runtime.run import MAX_ANSWERS, Run
from rejoinder.flows.runtime.turn import FlowTurn, Host, Step
from rejoinder.platform import clock
from rejoinder.platform.errors import RejoinderError, RetryLaterError, TooLargeError
from rejoinder.platform.outbound import Outbound
from rejoinder.platform.settings import Settings

log = structlog.get_logger()


@dataclass(frozen=True)
class Runner:
    """Each call is one turn. It leaves the `Run` that it is given untouched, and writes nothing."""

    settings: Settings
    outbound: Outbound

    async def start(
        self,
        flow: Flow,
        host: Host,
        *,
        context: dict[str, Any] | None = None,
        data: dict[str, Any] | None = None,
        message: str | None = None,
    ) -> Outcome:
        """If the outcome is `failed` or `invalid`, the run never began and must not be kept."""
        run = Run(
            flow=flow.name,
            version=flow.definition.version,
            revision=flow.revision,
            first_revision=flow.revision,
            state=flow.definition.initial_state,
            reply=message,
        )
        turn = self._turn(flow, run, host)
        try:
            turn.run.context = turn.within_limit(context or {})
            turn.run.initial_data = turn.within_limit(data or {})
        except ActionError as error:
            raise TooLargeError(error.message) from None
        turn.run.data, turn.outcome.kind = turn.run.initial_data, "started"
        return await self._play(turn, Step(run.state, "enter"), before=run)

    async def reply(self, run: Run, host: Host, text: str, *, clicked: bool = False) -> Outcome:
        turn = self._turn(await host.load_flow(run.revision), run, host)
        turn.text, turn.clicked = text, clicked
        outcome = await self._play(turn, Step(run.state, "hear"), before=run)
        return await self.reset(run, host, clear_data=True) if outcome.kind == "restarted" else outcome

    async def reset(self, run: Run, host: Host, *, clear_data: bool) -> Outcome:
        turn = self._turn(await host.load_flow(run.first_revision), run, host)
        fresh = turn.run
        fresh.status, fresh.completed_at, fresh.reply, fresh.pending = "active", None, None, None
        fresh.data = run.initial_data if clear_data else run.data
        fresh.moves += 1
        turn.outcome.kind, turn.outcome.previous_state = "restarted", run.state
        return await self._play(turn, _begin(turn, turn.flow), before=run)

    def _turn(self, flow: Flow, run: Run, host: Host) -> FlowTurn:
        copy = _touched(run)
        return FlowTurn(flow, Outcome(copy, prompt=copy.prompt), host, self.settings, self.outbound)

    async def _play(self, turn: FlowTurn, step: Step, before: Run) -> Outcome:
        try:
            await run_graph(turn, step)
            while turn.redirect:
                await run_graph(turn, _begin(turn, turn.redirect))
        except RetryLaterError:
            raise
        except Exception as error:
            return _unchanged(before, turn, error)
        self._remember_answer(turn)
        return turn.outcome

    def _remember_answer(self, turn: FlowTurn) -> None:
        run, before = turn.run, turn.data_before
        if answer := turn.recording:
            answer.added = [name for name in run.data if name not in before]
            answer.replaced = {name: value for name, value in before.items() if run.data.get(name) != value}
            run.answers = [*run.answers[1 - MAX_ANSWERS :], answer]
            sizes = [len(answer.model_dump_json()) for answer in run.answers]
            while sum(sizes) > self.settings.flow_max_data_bytes:
                del sizes[0], run.answers[0]


def _touched(run: Run) -> Run:
    copy = Run.model_validate(run.model_dump())
    copy.updated_at = clock.now()
    return copy


def _begin(turn: FlowTurn, flow: Flow) -> Step:
    run = turn.run
    run.flow, run.version, run.revision, run.answers = flow.name, flow.definition.version, flow.revision, []
    turn.flow, turn.redirect, turn.recording, turn.answered = flow, None, None, None
    return Step(flow.definition.initial_state, "enter")


def _unchanged(before: Run, turn: FlowTurn, error: Exception) -> Outcome:
    """The run as it was, with none of the turn's writes. Outside calls did happen, and are reported."""
    run = _touched(before)
    run.pending = None
    calls = [action for action in turn.outcome.actions if action["type"] == "call_api" or "error" in action]
    outcome = Outcome(run, "failed", prompt=run.prompt, actions=calls, path=turn.outcome.path)
    outcome.calls = turn.outcome.calls
    if isinstance(error, NoTransitionError | PatternTimeoutError):
        outcome.kind = "no_transition"
    elif isinstance(error, RefusedReplyError):
        outcome.kind, outcome.faults = "invalid", error.faults
    else:
        # A plug-in's own message may quote the user, so only its kind and its place are told.
        known, frame = isinstance(error, RejoinderError), list(traceback.walk_tb(error.__traceback__))[-1]
        outcome.failure = str(error) if known else f"Python code of the flow raised {type(error).__name__}."
        place = {} if known else {"raised_at": f"{frame[0].f_code.co_filename}:{frame[1]}"}
        log.warning(
            "flow_failed",
            flow=turn.flow.name,
            state=turn.run.state,
            cause=outcome.failure,
            **place,
        )
    return outcome
