from typing import Any, TypedDict

from rejoinder.agents.answering import Exchange


class State(TypedDict, total=False):
    """What a checkpoint holds: plain data of bounded size. The transcript is SQL rows."""

    turn: int
    window: list[dict[str, Any]]
    """The latest exchanges, oldest first."""
    summary: str
    """What a chat model remembers of the exchanges that have left the window."""
    properties: dict[str, dict[str, Any]]
    """Those of `step` and `conversation` scope."""
    attachments: list[str]
    flow: dict[str, Any] | None
    pending: dict[str, Any] | None
    """A tool call that awaits the user's yes or no."""


def earlier_exchanges(state: State) -> list[Exchange]:
    return [
        Exchange(entry["question"], entry["answer"], tuple(entry["document_ids"]), entry["topic"])
        for entry in state.get("window", [])
    ]
