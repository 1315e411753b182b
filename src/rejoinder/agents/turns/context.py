import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime

from sqlmodel import Session

from rejoinder.agents.answering import Answer, Retrieval
from rejoinder.agents.definitions import Agent
from rejoinder.agents.turns.input import TurnInput
from rejoinder.agents.turns.memory import TurnMemory
from rejoinder.agents.turns.state import State
from rejoinder.platform.search import Scope
from rejoinder.platform.tables.conversations import Conversation
from rejoinder.schemas.turns import NodeVisit, Reply, Trace


@dataclass
class TurnContext:
    """The turn in progress, as LangGraph's runtime context: nodes fill it in, and no checkpoint holds it."""

    conversation: Conversation
    """As it was when the turn began; read only."""
    number: int
    agent: Agent
    input: TurnInput
    memory: TurnMemory
    message: str
    """The user's words after the input guard, which is how the transcript keeps them."""
    flow_expires_at: datetime | None
    """Stored on the conversation, even when the message is refused."""
    reply: Reply = field(default_factory=Reply)
    trace: Trace = field(default_factory=Trace)
    retrieval: Retrieval | None = None
    topic: str = ""
    failed: bool = False
    """The reply is an apology: the turn is stored, and the conversation's state becomes `ERROR`."""
    streamed: str = ""
    on_commit: list[Callable[[Session], None]] = field(default_factory=list)
    """Run in the transaction that stores the turn, after its row is written."""
    started: float = field(default_factory=time.monotonic)
    _depth: int = 0

    @property
    def is_opening(self) -> bool:
        return self.number == 0

    def attachments(self, state: State) -> list[str]:
        return list(
            dict.fromkeys([*state.get("attachments", []), *self.input.attachments, *self.input.uploads])
        )

    def scope(self, state: State) -> Scope:
        """A request can narrow its agent's knowledge bases, never widen them."""
        allowed, wanted = self.agent.knowledge_bases, self.input.knowledge_bases
        bases = allowed if wanted is None else [base for base in wanted if allowed is None or base in allowed]
        return Scope(
            tenant=self.conversation.tenant,
            knowledge_bases=None if bases is None else tuple(bases),
            metadata=self.input.metadata,
            document_ids=tuple(self.attachments(state)),
        )

    def answer_with(self, answer: Answer) -> None:
        reply = self.reply
        reply.text, reply.sources, reply.found, reply.score = (
            answer.text,
            answer.sources,
            answer.found,
            answer.score,
        )
        self.topic = answer.topic

    async def emit(self, text: str) -> None:
        """Send the next piece of the reply to a streaming client. The engine sends whatever is left."""
        if self.input.on_text and text:
            self.streamed += text
            await self.input.on_text(text)

    @contextmanager
    def visit(self, node: str) -> Iterator[None]:
        """Put a node, and the time that it takes, in the trace."""
        visit = NodeVisit(name=node, depth=self._depth)
        self.trace.nodes.append(visit)
        started = time.perf_counter()
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1
            visit.milliseconds = round((time.perf_counter() - started) * 1000, 2)
