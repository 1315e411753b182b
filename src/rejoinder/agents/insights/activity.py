import math
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime

from sqlmodel import Session, col

from rejoinder.agents.insights.window import NOT_A_COPY, Window
from rejoinder.platform import clock
from rejoinder.platform.tables.conversations import TurnRow
from rejoinder.schemas.insights import Activity, Measures, Period

MOST_PERIODS = 96
_PERIOD_SECONDS = 60, 300, 900, 3600, 6 * 3600, 86_400, 7 * 86_400


@dataclass
class _Tally:
    milliseconds: list[float] = field(default_factory=list)
    outcomes: Counter[bool | None] = field(default_factory=Counter)
    ratings: Counter[str | None] = field(default_factory=Counter)

    def measures(self) -> Measures:
        ordered = sorted(self.milliseconds)

        def percentile(share: float) -> float | None:
            return round(ordered[math.ceil(share * len(ordered)) - 1], 1) if ordered else None

        return Measures(
            messages=len(ordered),
            answered=self.outcomes[True],
            refused=self.outcomes[False],
            rated_up=self.ratings["up"],
            rated_down=self.ratings["down"],
            median_ms=percentile(0.5),
            p95_ms=percentile(0.95),
        )


def activity(session: Session, tenant: str, hours: int) -> Activity:
    window = Window.of(session, tenant, hours)
    begin, end = window.since.timestamp(), clock.now().timestamp()
    step = next(seconds for seconds in _PERIOD_SECONDS if (end - begin) / seconds < MOST_PERIODS - 1)
    last = int(end // step)
    periods = {number: _Tally() for number in range(min(int(begin // step), last), last + 1)}
    total, conversations = _Tally(), set()
    query = window.turns(
        TurnRow.conversation_key, TurnRow.asked_at, TurnRow.answered_at, TurnRow.found, TurnRow.rating
    ).where(NOT_A_COPY, col(TurnRow.message).is_not(None))
    for key, asked_at, answered_at, found, rating in session.connection().execute(query):
        conversations.add(key)
        # Another machine's clock may run ahead of this one's.
        for tally in total, periods[min(int(answered_at.timestamp() // step), last)]:
            tally.milliseconds.append((answered_at - asked_at).total_seconds() * 1000)
            tally.outcomes[found] += 1
            tally.ratings[rating] += 1
    return Activity(
        since=window.since,
        complete=window.complete,
        conversations=len(conversations),
        total=total.measures(),
        period_seconds=step,
        periods=[
            Period(start=datetime.fromtimestamp(number * step, UTC), **dict(tally.measures()))
            for number, tally in periods.items()
        ],
    )
