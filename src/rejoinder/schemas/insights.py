"""What an operator reads about a tenant as a whole."""

from datetime import datetime

from pydantic import BaseModel, Field

from rejoinder.schemas.turns import ConversationState


class ConversationInfo(BaseModel):
    id: str
    user_id: str
    agent_id: str
    contract: str = Field(description="The contract that began it.")
    state: ConversationState
    turns: int = Field(description="The number of the last turn in force.")
    undo_available: bool
    redo_available: bool
    last_message: str
    created_at: datetime
    updated_at: datetime


class FoundConversation(ConversationInfo):
    first_message: str | None
    matching_turn: int | None = Field(description="The latest turn that holds the text searched for.")


class FoundConversations(BaseModel):
    conversations: list[FoundConversation]
    cursor: str | None = Field(
        description="Leads to older ones. A page may be short, or empty, and have one."
    )


class Measures(BaseModel):
    messages: int
    answered: int
    refused: int
    rated_up: int
    rated_down: int
    median_ms: float | None
    p95_ms: float | None


class Period(Measures):
    start: datetime


class Span(BaseModel):
    since: datetime
    complete: bool = Field(description="False if there was too much to read, and the oldest was left out.")


class Activity(Span):
    conversations: int
    total: Measures
    period_seconds: int
    periods: list[Period]


class Question(BaseModel):
    text: str
    times: int
    conversation_id: str
    turn: int
    asked_at: datetime = Field(description="The last time, to which `conversation_id` and `turn` lead.")


class QuestionGroup(BaseModel):
    times: int
    questions: list[Question] = Field(description="Up to ten wordings, the most typical first.")


class Unanswered(Span):
    groups: list[QuestionGroup]


class RatedReply(BaseModel):
    conversation_id: str
    turn: int
    message: str | None
    reply: str
    comment: str | None
    asked_at: datetime


class RatedDown(Span):
    replies: list[RatedReply]


class ContextSession(BaseModel):
    session_id: str
    namespaces: int
    expires_at: datetime = Field(description="When the last of them expires.")


class ContextSessions(BaseModel):
    sessions: list[ContextSession]
    has_more: bool


class ChunkInfo(BaseModel):
    id: str
    position: int
    context: str = Field(description="The title and headings, which are searched with the text.")
    location: str
    text: str


class ChunkList(BaseModel):
    chunks: list[ChunkInfo]
