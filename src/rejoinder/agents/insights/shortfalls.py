"""Where the documents let users down: what an operator should write next."""

import asyncio
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlmodel import Session, col, func

from rejoinder.agents.insights.window import NOT_A_COPY, REPLY_TEXT, Window
from rejoinder.platform.database import Database
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.tables.conversations import Conversation, TurnRow
from rejoinder.schemas.insights import Question, QuestionGroup, RatedDown, RatedReply, Unanswered

MOST_WORDINGS = 500
MOST_REFUSALS = 10_000
_WORDINGS_IN_A_GROUP = 10
_CHARACTERS = 300
_PLACE: tuple[Any, ...] = (
    col(Conversation.id).label("conversation_id"),
    col(TurnRow.number).label("turn"),
    col(TurnRow.asked_at),
)
_MESSAGE = func.substr(TurnRow.message, 1, _CHARACTERS)
_LATEST_FIRST = col(TurnRow.answered_at).desc()


def rated_down(session: Session, tenant: str, hours: int, limit: int) -> RatedDown:
    window = Window.of(session, tenant, hours)
    reply = func.substr(REPLY_TEXT, 1, 2 * _CHARACTERS)
    query = window.turns(*_PLACE, _MESSAGE.label("message"), reply.label("reply"), TurnRow.comment)
    query = query.where(col(TurnRow.rating) == "down").order_by(_LATEST_FIRST).limit(limit + 1)
    replies = [RatedReply(**row) for row in session.connection().execute(query).mappings()]
    complete = window.complete and len(replies) <= limit
    return RatedDown(since=window.since, complete=complete, replies=replies[:limit])


async def unanswered(
    database: Database, encoders: Encoders, tenant: str, hours: int, similarity: float
) -> Unanswered:
    window, questions, complete = await database.read(lambda session: _refused(session, tenant, hours))
    groups = []
    if questions:
        texts = [question.text for question in questions]
        vectors = await encoders.embed(texts, background=True, queries=True)
        groups = await asyncio.to_thread(_group, questions, vectors, similarity)
    return Unanswered(since=window.since, complete=complete, groups=groups)


def _refused(session: Session, tenant: str, hours: int) -> tuple[Window, list[Question], bool]:
    window = Window.of(session, tenant, hours)
    query = (
        window.turns(*_PLACE, _MESSAGE.label("text"))
        .where(col(TurnRow.found).is_(False), col(TurnRow.message) != "", NOT_A_COPY)
        .order_by(_LATEST_FIRST)
        .limit(MOST_REFUSALS + 1)
    )
    rows = session.connection().execute(query).mappings().all()
    wordings: dict[str, Question] = {}
    for row in rows[:MOST_REFUSALS]:
        wording = " ".join(row["text"].casefold().split()).rstrip("?!. ")
        if wording not in wordings:
            wordings[wording] = Question(times=0, **row)
        wordings[wording].times += 1
    commonest = sorted(wordings.values(), key=lambda question: -question.times)[:MOST_WORDINGS]
    return (
        window,
        commonest,
        window.complete and len(rows) <= MOST_REFUSALS and len(wordings) <= MOST_WORDINGS,
    )


def _group(questions: list[Question], vectors: NDArray[np.float32], similarity: float) -> list[QuestionGroup]:
    """Each group is one wording with those close to it, so that a chain of near misses joins nothing."""
    closeness = vectors @ vectors.T
    np.fill_diagonal(closeness, 1)
    close = closeness >= similarity
    pull = np.where(close, closeness, 0)
    left = np.array([question.times for question in questions], np.float32)
    groups = []
    while left.any():
        centre = int(np.argmax(np.where(left > 0, pull @ left, -1)))
        members = sorted(np.flatnonzero(close[centre] & (left > 0)), key=lambda at: -closeness[centre, at])
        wordings = [questions[at] for at in members[:_WORDINGS_IN_A_GROUP]]
        groups.append(QuestionGroup(times=int(left[members].sum()), questions=wordings))
        left[members] = 0
    return sorted(groups, key=lambda group: -group.times)
