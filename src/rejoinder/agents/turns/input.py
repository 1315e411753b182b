from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from rejoinder.schemas.turns import Property


@dataclass(frozen=True)
class TurnInput:
    """What every contract translates its request into."""

    contract: str
    message: str | None = None
    """`None` for an opening, and for a flow command that the user did not type."""
    flow: Mapping[str, Any] | None = None
    """A command for the flow node, which then takes the turn."""
    properties: Sequence[Property] = ()
    attachments: Sequence[str] = ()
    """Ids of documents that this conversation may search from now on."""
    uploads: Sequence[str] = ()
    """The same, for documents made from this message's inline files."""
    knowledge_bases: Sequence[str] | None = None
    metadata: Mapping[str, Any] = field(default_factory=dict)
    require_sources: bool = True
    temperature: float | None = None
    max_tokens: int = 1000
    idempotency_key: str | None = None
    origin: str | None = None
    """The socket that sent it, which needs no live event about it."""
    on_text: Callable[[str], Awaitable[None]] | None = None
    """Receives the reply piece by piece."""
