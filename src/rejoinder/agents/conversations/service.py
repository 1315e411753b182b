from rejoinder.agents.conversations.claims import Claims
from rejoinder.agents.conversations.engine import Engine
from rejoinder.agents.conversations.ledger import Ledger
from rejoinder.agents.conversations.lifecycle import Lifecycle
from rejoinder.agents.conversations.retention import Retention
from rejoinder.agents.conversations.session_context import SessionContext
from rejoinder.agents.conversations.timeline import Timeline
from rejoinder.agents.conversations.transcripts import Transcripts
from rejoinder.agents.conversations.users import Users
from rejoinder.agents.graph import ConversationGraph
from rejoinder.platform.context import ContextStore
from rejoinder.platform.database import Database
from rejoinder.platform.live_events import LiveEvents
from rejoinder.platform.settings import Settings


class Conversations:
    """Everything that can be done with the conversations of one database."""

    def __init__(
        self,
        settings: Settings,
        database: Database,
        graph: ConversationGraph,
        events: LiveEvents | None = None,
    ) -> None:
        self.ledger = Ledger(
            settings, database, Claims(database, settings), ContextStore(database, settings), events
        )
        self.engine = Engine(self.ledger, graph)
        self.timeline = Timeline(self.ledger)
        self.transcripts = Transcripts(self.ledger)
        self.lifecycle = Lifecycle(self.ledger)
        self.retention = Retention(self.ledger, self.lifecycle)
        self.context = SessionContext(self.ledger)
        self.users = Users(self.ledger, self.retention)
