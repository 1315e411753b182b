"""Events and steps. Each hangs from its turn, so what is undone shows nowhere and redo brings it back."""

from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, and_, case, or_
from sqlmodel import Session, col, delete, func, insert, select, update

from rejoinder.flows.runtime.outcome import Outcome
from rejoinder.flows.runtime.run import Run
from rejoinder.platform import clock
from rejoinder.platform.ids import new_id
from rejoinder.platform.tables.conversations import Conversation
from rejoinder.platform.tables.flows import FlowEvent, FlowStep
from rejoinder.schemas.flows import EventList, FlowStats, LoggedEvent, StateCounts

_ADD_STEP, _ADD_EVENT = insert(FlowStep), insert(FlowEvent)


def record_turn(
    session: Session, conversation: Conversation, turn: int, before: Run | None, outcome: Outcome
) -> None:
    run = outcome.run
    row = {
        "tenant": conversation.tenant,
        "conversation_key": conversation.key,
        "turn": turn,
        "at": run.updated_at,
    }
    was = before and (before.id, before.flow, before.state, before.status)
    steps: list[tuple[str, str, str]] = (
        [] if was == (run.id, run.flow, run.state, run.status) else [(run.flow, run.state, run.status)]
    )
    if before and before.id == run.id and before.flow != run.flow:
        steps.append((before.flow, before.state, "redirected"))
    for flow, state, status in steps:
        step = {"id": new_id(), "run_id": run.id, "flow": flow, "state": state, "status": status}
        session.connection().execute(_ADD_STEP, row | step)
    for position, event in enumerate(outcome.events):
        origin = {
            "id": new_id(),
            "position": position,
            "session_id": conversation.id,
            "user_id": conversation.user_id,
        }
        session.connection().execute(_ADD_EVENT, row | origin | vars(event))


def list_events(
    session: Session, tenant: str, wanted: dict[str, str | None], limit: int | None, offset: int
) -> EventList:
    """`wanted` maps columns to the values that they must have."""
    filters = [getattr(FlowEvent, column) == value for column, value in wanted.items() if value is not None]
    query = _in_force(select(FlowEvent), FlowEvent).where(col(FlowEvent.tenant) == tenant, *filters)
    newest_first = col(FlowEvent.at).desc(), col(FlowEvent.position).desc(), FlowEvent.id
    events = [
        LoggedEvent(
            event_type=row.type,
            flow_id=row.flow,
            created_at=row.at,
            **row.model_dump(include={"id", "data", "state", "session_id", "user_id"}),
        )
        for row in session.scalars(query.order_by(*newest_first).limit(limit).offset(offset))
    ]
    return EventList(
        events=events, total=session.exec(select(func.count()).select_from(query.subquery())).one()
    )


def count_runs(session: Session, tenant: str, flow: str, states: list[str]) -> FlowStats:
    live = col(Conversation.flow_expires_at) > clock.now()
    status = case(
        (and_(col(FlowStep.status) == "active", ~func.coalesce(live, False)), "expired"),
        else_=FlowStep.status,
    )
    age = func.row_number().over(partition_by=FlowStep.run_id, order_by=col(FlowStep.at).desc())
    columns = select(FlowStep.run_id, FlowStep.state, status.label("status"), age.label("age"))
    steps = (
        _in_force(columns, FlowStep)
        .where(col(FlowStep.tenant) == tenant, col(FlowStep.flow) == flow)
        .subquery()
    )

    counts: dict[str, dict[str, int]] = {state: {} for state in states}
    reached = select(steps.c.state, func.count(steps.c.run_id.distinct())).group_by(steps.c.state)
    for state, count in session.exec(reached):
        counts.setdefault(state, {})["reached"] = count
    runs = 0
    last = select(steps.c.state, steps.c.status, func.count()).where(steps.c.age == 1)
    for state, ending, count in session.exec(last.group_by(steps.c.state, steps.c.status)):
        counts[state][ending] = count
        runs += count
    return FlowStats(
        flow_id=flow, runs=runs, states=[StateCounts(state=name, **n) for name, n in counts.items()]
    )


def was_superseded(session: Session, tenant: str, conversation_id: str, run_id: str) -> bool:
    """Whether an undone turn of the conversation belongs to another run."""
    undone = select(FlowStep.id).join(Conversation, col(Conversation.key) == FlowStep.conversation_key)
    later = FlowStep.turn > Conversation.head, FlowStep.run_id != run_id
    own = Conversation.tenant == tenant, Conversation.id == conversation_id
    return session.exec(undone.where(*own, *later).limit(1)).first() is not None


def outlive_conversations(session: Session, which: ColumnElement[bool]) -> None:
    """Keep the events and steps of conversations that clean-up is about to remove."""
    for table in (FlowEvent, FlowStep):
        due = select(Conversation.key).where(which)
        head = select(Conversation.head).where(Conversation.key == table.conversation_key).scalar_subquery()
        kept = col(table.conversation_key).in_(due), col(table.turn) <= head
        session.exec(update(table).where(*kept).values(conversation_key=None))


def forget_before(session: Session, moment: datetime) -> None:
    for table in (FlowEvent, FlowStep):
        session.exec(delete(table).where(col(table.conversation_key).is_(None), col(table.at) < moment))


def events_of_user(session: Session, tenant: str, user_id: str) -> list[LoggedEvent]:
    return list_events(session, tenant, {"user_id": user_id}, limit=None, offset=0).events


def forget_user(session: Session, tenant: str, user_id: str) -> None:
    session.exec(delete(FlowEvent).where(col(FlowEvent.tenant) == tenant, col(FlowEvent.user_id) == user_id))


def _in_force(query: Any, table: type[FlowEvent | FlowStep]) -> Any:
    joined = query.select_from(table).outerjoin(Conversation, col(Conversation.key) == table.conversation_key)
    return joined.where(or_(col(table.conversation_key).is_(None), col(table.turn) <= Conversation.head))
