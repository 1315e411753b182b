import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TypeVar
from uuid import uuid4

from rejoinder.client import ApiError, Client
from rejoinder.evaluation.questions import Question
from rejoinder.evaluation.scoring import Outcome

T = TypeVar("T")

MOST_WAITS = 5
LONGEST_WAIT_SECONDS = 120


def ask_all(
    client: Client,
    questions: Iterable[Question],
    *,
    agent_id: str | None = None,
    knowledge_bases: list[str] | None = None,
    on_wait: Callable[[int], None] = lambda seconds: None,
) -> Iterator[Outcome]:
    """Each question gets a session of its own, which is deleted whatever happens."""
    chat = partial(client.chat, agent_id=agent_id, knowledge_bases=knowledge_bases)
    for question in questions:
        session_id = f"eval-{uuid4().hex}"
        try:
            for message in question.turns:
                reply, seconds = _patiently(partial(chat, message, session_id), on_wait)
        finally:
            _patiently(partial(_delete, client, session_id), on_wait)
        yield Outcome(question, reply, seconds)


def _delete(client: Client, session_id: str) -> None:
    try:
        client.sessions.delete(session_id)
    except ApiError as error:
        if error.status != 404:
            raise


def _patiently(call: Callable[[], T], on_wait: Callable[[int], None]) -> tuple[T, float]:
    """The result, and the time of the try that gave it. A 429 or 503 has stored nothing."""
    waits = 0
    while True:
        started = time.perf_counter()
        try:
            return call(), time.perf_counter() - started
        except ApiError as error:
            if error.retry_after is None or error.retry_after > LONGEST_WAIT_SECONDS or waits == MOST_WAITS:
                raise
            waits += 1
            on_wait(error.retry_after)
            time.sleep(error.retry_after)
